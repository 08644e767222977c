import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { sign } from "../../src/marketplaces/polymart/signature.ts";
import { WEBHOOK_SECRET } from "../../test/support/webhooks.ts";
import { startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { type Flood, flood } from "../support/flood.ts";
import { type BotFlood, floodBot } from "../support/flood-bot.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { startProgram } from "../support/programs.ts";
import { type Purchase, uniquePurchases } from "../support/purchases.ts";
import { seed } from "../support/seed.ts";
import { median, ratios } from "../support/timing.ts";

const ROUNDS = 5;
const PER_ROUND = 10_000;

/** Above this share of a core, the figures would be the load generator's and not the servers'. */
const MOST_LOAD = 0.8;

export async function intake(postgres?: string): Promise<Figure[]> {
  const outside = await standIns();
  await seed(outside);
  if (postgres) await moveToPostgres(outside, postgres);
  const peerFile = join(outside.folder, "peer.sqlite");
  const peerUrl = `http://127.0.0.1:${await startProgram<number>("peer", [WEBHOOK_SECRET, peerFile])}/`;
  const bot = await startBot(outside, []);

  const [peer, shopbell]: [Flood[], BotFlood[]] = [[], []];
  for (let round = 0; round <= ROUNDS; round++) {
    const purchases = uniquePurchases(PER_ROUND);
    peer.push(await flood(peerUrl, purchases, gitHubHeaders));
    shopbell.push(await floodBot(bot, outside, purchases));
  }
  requireStored(peerFile, peer);
  if (median(shopbell.map((round) => round.load)) > MOST_LOAD) throw new Error("The load generator could not keep up.");

  function againstPeer(name: string, rate: "rate" | "finishedRate", atLeast: number): Figure {
    // The first round only warms each server up.
    const [ours, theirs] = [shopbell.slice(1).map((round) => round[rate]), peer.slice(1).map((round) => round.rate)];
    const lead = ratios(ours, theirs);
    const note = `${amount(median(ours))} against ${amount(median(theirs), "a second")}; rounds ${spread(lead, "×")}`;
    return { name, value: median(lead), unit: "×", atLeast: postgres ? undefined : atLeast, note };
  }
  return [
    againstPeer("Webhooks stored and answered, against the peer", "rate", 2),
    againstPeer("Events fully acted on, against the peer's storing", "finishedRate", 1),
  ];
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
