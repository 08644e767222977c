import { Counter, Gauge, Registry } from "prom-client";
import type { Clock } from "../base/clock.ts";
import type { Metrics } from "../services.ts";
import type { Ledger } from "../storage/tables.ts";

export function createMetrics(db: Ledger, clock: Clock): Metrics {
  const registry = new Registry();
  const counter = <Label extends string>(name: string, help: string, labelNames: Label[]): Counter<Label> =>
    new Counter({ name: `shopbell_${name}_total`, help, labelNames, registers: [registry] });
  function gauge(name: string, help: string, measure: () => Promise<number>): void {
    new Gauge({
      name: `shopbell_${name}`,
      help,
      registers: [registry],
      async collect() {
        // The counters are most wanted when the database is down, so that must not fail the scrape.
        this.set(await measure().catch(() => Number.NaN));
      },
    });
  }
  const rowsIn = async (table: "inbox" | "role_jobs"): Promise<number> =>
    (await db.selectFrom(table).select(db.fn.countAll<number>().as("count")).executeTakeFirstOrThrow()).count;
  const deliveriesIn = (state: "pending" | "failed"): Promise<{ count: number; oldest: number | null }> =>
    db
      .selectFrom("deliveries")
      .select(({ fn }) => [fn.countAll<number>().as("count"), fn.min("created_at").as("oldest")])
      .where("state", "=", state)
      .executeTakeFirstOrThrow();

  gauge("inbox_depth", "Acknowledged webhooks not yet acted on.", () => rowsIn("inbox"));
  gauge("role_jobs_depth", "Members whose roles wait for an update.", () => rowsIn("role_jobs"));
  gauge("outbox_depth", "Deliveries waiting to be sent.", async () => (await deliveriesIn("pending")).count);
  gauge("outbox_failed", "Failed deliveries kept for replay.", async () => (await deliveriesIn("failed")).count);
  gauge("outbox_oldest_age_seconds", "Age of the oldest waiting delivery.", async () => {
    const { oldest } = await deliveriesIn("pending");
    return oldest === null ? 0 : (clock() - oldest) / 1000;
  });

  return {
    requests: counter("intake_requests", "Webhook and placeholder requests.", ["route", "outcome"]),
    deliveries: counter("delivery_attempts", "Attempts to post a message.", ["platform", "outcome"]),
    marketplaceErrors: counter("marketplace_errors", "Calls with no usable answer.", ["marketplace", "action"]),
    render: () => registry.metrics(),
  };
}
