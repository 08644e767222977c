import { OperatorError } from "../base/problem.ts";
import { simulationSecret } from "../intake/webhooks.ts";
import type { EventKind } from "../marketplaces/events.ts";
import { findEventKind } from "../marketplaces/index.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import { sampleRequest, senderOf, WEBHOOK_KINDS } from "../marketplaces/samples.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME } from "../shops/shop.ts";
import { type Io, readArgs, withServices } from "./io.ts";

const USAGE = "shopbell simulate <event>";

export async function run(args: string[], io: Io): Promise<number> {
  const kind = findEventKind(readArgs(args, {}, USAGE).positionals.join(" "));
  if (!kind) throw new OperatorError(`Name one of these events: ${WEBHOOK_KINDS.join(", ")}. Usage: ${USAGE}`);
  if (!WEBHOOK_KINDS.includes(kind))
    throw new OperatorError(
      `No webhook brings ${kind}, so it cannot be sent. See a sample with /announce test event:${kind}.`,
    );
  await withServices({ needsData: false }, async (services, url) => {
    const secrets = services.shops.get(HOME)?.secrets;
    const [secret = simulationSecret(services)] = secrets ? valuesOf(secrets, senderOf(kind).webhook.secret) : [];
    await sendSample(url, kind, secret, { now: services.clock(), test: true });
  });
  io.print(`The bot accepted a sample ${kind}. It is marked as a test, goes to staff only and changes no roles.`);
  return 0;
}

export async function sendSample(
  baseUrl: string,
  kind: EventKind,
  secret: string,
  options: Parameters<typeof sampleRequest>[2],
): Promise<void> {
  const { store, headers, body } = sampleRequest(kind, secret, options);
  const response = await fetch(callbackUrl({ baseUrl }, store, HOME), {
    method: "POST",
    headers,
    body,
    signal: AbortSignal.timeout(10_000),
  }).catch(() => {
    throw new OperatorError(
      `No bot answers at ${baseUrl}. Start it first. If it is running, give this command the same PORT and HOST.`,
    );
  });
  await response.arrayBuffer();
  if (!response.ok)
    throw new OperatorError(
      `The bot at ${baseUrl} answered ${response.status}. Run this in the bot's folder, with the same settings.`,
    );
}
