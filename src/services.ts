import type { Logger } from "pino";
import type { Counter } from "prom-client";
import type { Clock } from "./base/clock.ts";
import type { Config } from "./base/config.ts";
import type { Signals } from "./base/lanes.ts";
import type { Problem } from "./base/problem.ts";
import type { Ask } from "./marketplaces/ask.ts";
import type { Sender, SendOutcome } from "./messages/sender.ts";
import type { Answer, ConnectionReport, Servers } from "./messages/servers.ts";
import type { Shops } from "./shops/shops.ts";
import type { Relist } from "./shops/transaction.ts";
import type { Database } from "./storage/database.ts";
import type { Ledger } from "./storage/tables.ts";
import type { Vault } from "./storage/vault.ts";

export interface Metrics {
  requests: Counter<"route" | "outcome">;
  deliveries: Counter<"platform" | "outcome">;
  marketplaceErrors: Counter<"marketplace" | "action">;
  /** The Prometheus text format. */
  render(): Promise<string>;
}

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
  /** The pause between two steps of background work. */
  paceMs: number;
  /** Where marketplaces and browsers reach this bot, with no final slash. */
  baseUrl: string;
  ask: Ask;
  /** Keeps the directory of customers in step with a transaction. */
  relist: Relist;
  servers?: Servers;
  discord?: { sender: Sender; publisher: { publish(channelId: string, messageId: string): Promise<SendOutcome> } };
  slack?: {
    sender: Sender;
    check(channelId: string | undefined): Promise<Problem[]>;
    standing(userId: string): Promise<Answer<{ staff: boolean }>>;
  };
  /** What this process's own connections to Discord and Slack report, by platform. */
  connections: Map<"Discord" | "Slack", () => ConnectionReport>;
}
