import { describe, expect } from "vitest";
import { act, record } from "../../src/intake/record.ts";
import { senderOf } from "../../src/marketplaces/samples.ts";
import { inShop } from "../../src/shops/transaction.ts";
import { findRows } from "../../src/storage/rows.ts";
import { DATABASES } from "../support/databases.ts";
import { testUnless } from "../support/skips.ts";
import { type EventDetails, polymartBody, seconds } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

function arrival(kind: string, details: EventDetails) {
  const [payload, received_at] = [polymartBody(kind, details), Date.now()];
  const request = { method: "POST", headers: {}, query: "", body: Buffer.from(payload) };
  const parsed = senderOf("product.update").webhook.parse(request, received_at);
  if (parsed.status !== "ok") throw new Error(`The ${kind} is unreadable.`);
  return { event: parsed.event, payload, received_at };
}

describe.each(DATABASES)("on %s", (database, lack) => {
  testUnless(lack)("one batch keeps its order, and announces only the first report of each happening", async () => {
    const world = await startWorld({ database, using: [] });
    const time = seconds(-60);
    const batch = [
      arrival("purchase", { nonce: "z", time }),
      arrival("download", { nonce: "y", time: time + 2 }),
      arrival("purchase", { nonce: "z", time, user: 8 }),
      arrival("download", { nonce: "x", time: time + 1 }),
      arrival("refund", { nonce: "w", time: time + 3 }),
      arrival("refund", { nonce: "v", time: time + 4 }),
      arrival("download", { nonce: "u", time, user: 9 }),
    ];
    await inShop(world.services, world.home, (tx) => record(tx, batch, act));

    const { db } = world.services;
    const events = await findRows(db, "events", {}, { orderBy: "id" });
    const keyOf = (id: number | null) => events.find((event) => event.id === id)?.key.at(-1);
    expect(events.map(({ id }) => keyOf(id)).join("")).toBe("zyxwvu");
    expect(events[0]?.account).toBe("polymart:7");
    const deliveries = await findRows(db, "deliveries", {}, { orderBy: "id" });
    expect(deliveries.map(({ event_id }) => keyOf(event_id)).join("")).toBe("zywu");
    expect(await findRows(db, "purchases", {})).toMatchObject([{ refunded_at: (time + 4) * 1000 }]);
  });
});
