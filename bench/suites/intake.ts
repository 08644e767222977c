import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { sign } from "../../src/marketplaces/polymart/signature.ts";
import { signed, WEBHOOK_SECRET } from "../../test/support/webhooks.ts";
import { startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { type Flood, flood } from "../support/flood.ts";
import { type BotFlood, floodBot } from "../support/flood-bot.ts";
import { startProgram } from "../support/programs.ts";
import { type Purchase, uniquePurchases } from "../support/purchases.ts";
import { median, ratios } from "../support/timing.ts";

const ROUNDS = 5;
const PER_ROUND = 15_000;

export async function intake(): Promise<Figure[]> {
  const outside = await standIns();
  const peerFile = join(outside.folder, "peer.sqlite");
  const ceilingUrl = `http://127.0.0.1:${await startProgram<number>("ceiling", [WEBHOOK_SECRET])}/`;
  const peerUrl = `http://127.0.0.1:${await startProgram<number>("peer", [WEBHOOK_SECRET, peerFile])}/`;
  const bot = await startBot(outside, []);

  const [ceiling, peer, shopbell]: [Flood[], Flood[], BotFlood[]] = [[], [], []];
  for (let round = 0; round <= ROUNDS; round++) {
    const purchases = uniquePurchases(PER_ROUND);
    ceiling.push(await flood(ceilingUrl, purchases, ({ body }) => signed(body).headers));
    peer.push(await flood(peerUrl, purchases, gitHubHeaders));
    shopbell.push(await floodBot(bot, outside, purchases));
  }
  const missing = shopbell.reduce((sum, round) => sum + round.missing, 0);
  const acknowledged = shopbell.flatMap((round) => round.acknowledged).length;
  requireStored(peerFile, peer);
  // The first round only warms each server up.
  for (const rounds of [ceiling, peer, shopbell]) rounds.shift();

  const lead = ratios(ratesOf(shopbell), ratesOf(peer));
  return [
    perSecond("Ceiling: `node:http` and an HMAC, nothing stored", ratesOf(ceiling)),
    perSecond("Peer: `@octokit/webhooks`, one commit an event", ratesOf(peer)),
    perSecond("Shopbell: stored and acknowledged", ratesOf(shopbell)),
    { name: "Shopbell against the peer", value: median(lead), unit: "×", atLeast: 1, note: spread(lead, "×") },
    { name: "The same against the higher aim", value: median(lead), unit: "×", atLeast: 1.5 },
    perSecond(
      "Shopbell: also acted on and announced, backlog included",
      shopbell.map((round) => round.finishedRate),
    ),
    { name: "Acknowledged but not stored", value: missing, unit: "", atMost: 0, note: `of ${amount(acknowledged)}` },
    {
      name: "Load generator's use of one core, against Shopbell",
      value: 100 * median(shopbell.map((round) => round.load)),
      unit: "%",
      atMost: 80,
    },
  ];
}

function ratesOf(rounds: Flood[]): number[] {
  return rounds.map((round) => round.rate);
}

function perSecond(name: string, rates: number[]): Figure {
  return { name, value: median(rates), unit: "a second", note: spread(rates) };
}

function gitHubHeaders({ nonce, body }: Purchase): Record<string, string> {
  return {
    "content-type": "application/json",
    "x-github-event": "marketplace_purchase",
    "x-github-delivery": nonce,
    "x-hub-signature-256": `sha256=${sign(body, WEBHOOK_SECRET)}`,
  };
}

/** A peer that refused or dropped events would flatter the comparison. */
function requireStored(path: string, rounds: Flood[]): void {
  const database = new Sqlite(path, { readonly: true });
  const stored = new Set(database.prepare("select nonce from events").pluck().all());
  database.close();
  const acknowledged = rounds.flatMap((round) => round.acknowledged);
  if (acknowledged.length === 0 || !acknowledged.every((nonce) => stored.has(nonce)))
    throw new Error("The peer refused its events or did not store them.");
}
