import type { EventEmitter } from "node:events";
import type { Logger } from "pino";
import type { Sender, SendOutcome } from "./chat/sender.ts";
import type { Servers } from "./chat/servers.ts";
import type { Clock } from "./clock.ts";
import type { Config } from "./config.ts";
import type { PatchKitKeys } from "./marketplaces/patchkit/keys.ts";
import type { PolymartApi } from "./marketplaces/polymart/api.ts";
import type { Metrics } from "./metrics.ts";
import type { Problem } from "./problem.ts";
import type { Shops } from "./shops/shops.ts";
import type { Database } from "./storage/database.ts";
import type { Ledger } from "./storage/tables.ts";
import type { Vault } from "./storage/vault.ts";

export type Signals = EventEmitter<Record<"inbox" | "outbox" | "roles", [lane: string]>>;

/** Everything that the rules need from outside. A chat platform that is not set up is absent. */
export interface Services {
  config: Config;
  clock: Clock;
  log: Logger;
  metrics: Metrics;
  database: Database;
  db: Ledger;
  vault: Vault;
  shops: Shops;
  signals: Signals;
  /** Aborted when the process begins to stop. */
  stopping: AbortSignal;
  /** The pause between members in a re-check. */
  paceMs: number;
  /** Where marketplaces and browsers reach this bot, with no final slash. */
  baseUrl: string;
  polymart: PolymartApi;
  patchkit: PatchKitKeys;
  servers?: Servers;
  discord?: { sender: Sender; publisher: { publish(channelId: string, messageId: string): Promise<SendOutcome> } };
  slack?: { sender: Sender; check(channelId: string | undefined): Promise<Problem[]> };
  /** What this process's own connections to Discord and Slack report, by platform. */
  connections: Map<"Discord" | "Slack", () => Problem | undefined>;
}
