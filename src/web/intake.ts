import type { IncomingMessage, ServerResponse } from "node:http";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { messageOf } from "../base/problem.ts";
import type { RefusalReason, Refusals } from "../intake/refusals.ts";
import type { Receipt, Receiver } from "../intake/webhooks.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import { readBody, sendJson } from "./plain-http.ts";

const MAX_BODY_BYTES = 1024 * 1024;
const REFUSALS_PER_MINUTE = 60;

const STATUS: Record<RefusalReason, number> = {
  "bad-signature": 401,
  stale: 401,
  "unknown-shop": 404,
  malformed: 400,
  "too-large": 413,
};

/** Answers marketplaces ahead of express, whose router would cost more than the commit. False if the path is not ours. */
export function intakeHandler(
  services: Services,
  receivers: Receiver[],
  refusals: Refusals,
): (request: IncomingMessage, response: ServerResponse) => boolean {
  const { shops, metrics, log } = services;
  const byPath = new Map(receivers.map((receiver) => [receiver.path, receiver]));
  // Counted only after a refusal, so a valid request is never held up, whoever shares its address.
  const limiter = new RateLimiterMemory({ points: REFUSALS_PER_MINUTE, duration: 60 });

  async function receive(
    receiver: Receiver,
    shopId: string,
    query: string,
    request: IncomingMessage,
  ): Promise<Receipt> {
    const entry = shops.entry(shopId);
    if (!entry) return { refused: "unknown-shop", detail: "No such shop. Copy the whole URL from /setup status." };
    const body = await readBody(request, MAX_BODY_BYTES);
    if (!body) return { refused: "too-large", detail: "The body is over 1 MiB. Send a smaller one." };
    const receipt = await receiver.receive(entry.shop, {
      method: request.method ?? "",
      headers: request.headers,
      query,
      body,
    });
    // The right secret may be in the settings that cannot be read, so the sender should try again.
    if (entry.damage && "refused" in receipt) throw new Error(entry.damage.cause);
    return receipt;
  }

  async function answer(
    receiver: Receiver,
    shopId: string,
    query: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const { route } = receiver;
    let receipt: Receipt;
    try {
      receipt = await receive(receiver, shopId, query, request);
    } catch (error) {
      log.debug(`Answered 503 on the ${route} route: ${messageOf(error)}`);
      metrics.requests.inc({ route, outcome: "unavailable" });
      response.setHeader("retry-after", "10");
      return sendJson(response, 503, { error: "Shopbell cannot store this right now. Send it again later." });
    }
    metrics.requests.inc({ route, outcome: "accepted" in receipt ? "accepted" : receipt.refused });
    if ("accepted" in receipt) return sendJson(response, 200, receipt.accepted);

    // Only staff learn what the shop calls the product.
    const { claimed } = receipt;
    const detail = claimed ? `${claimed.sentence} ${receipt.detail}` : receipt.detail;
    refusals.note(
      receipt.refused === "unknown-shop" ? HOME : shopId,
      claimed?.product ?? route,
      receipt.refused,
      detail,
    );
    const tally = await limiter.penalty(request.socket.remoteAddress ?? "");
    if (tally.consumedPoints === 1) log.warn(`Refused a request on the ${route} route. ${detail}`);
    if (tally.consumedPoints <= REFUSALS_PER_MINUTE)
      return sendJson(response, STATUS[receipt.refused], { error: receipt.detail });
    response.setHeader("retry-after", Math.ceil(tally.msBeforeNext / 1000));
    sendJson(response, 429, { error: `Too many refused requests from this address. ${receipt.detail}` });
  }

  return (request, response) => {
    const [, path = "", shopId = "", query = ""] =
      /^(\/\w+\/\w+)\/([^/?]+)\/?(?:\?(.*))?$/s.exec(request.url ?? "") ?? [];
    const receiver = byPath.get(path);
    if (!receiver) return false;
    if (receiver.methods.includes(request.method ?? "")) {
      void answer(receiver, shopId, query, request, response);
    } else {
      response.setHeader("allow", receiver.methods.join(", "));
      sendJson(response, 405, {
        error: `This address is for the marketplace to call. Use ${receiver.methods.join(", ")}.`,
      });
    }
    return true;
  };
}
