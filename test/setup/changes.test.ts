import { expect, test } from "vitest";
import { findRows } from "../../src/storage/rows.ts";
import { startWorld } from "../support/world.ts";
import { signedIn } from "../web/dashboard/visitor.ts";

test("commands and pages record who changed the settings, and no secret", async () => {
  const world = await startWorld();
  const recorded = () => findRows(world.services.db, "audit", { action: "setting-changed" }, { orderBy: "id" });
  const role = await world.sell("1", "Quests");
  await world.seller.command("announce add", { channel: world.server.addChannel({ name: "news" }).id, event: "all" });
  const seller = { actor: `discord:${world.seller.id}` };
  for (const change of [
    { detail: "A rule was added: owners of Quests get", role_id: role.id },
    { detail: expect.stringMatching(/^The route .* was added/) },
  ])
    expect(await recorded()).toContainEqual(expect.objectContaining({ ...seller, ...change }));

  const visitor = await signedIn(world);
  const saved = await visitor.submit("/settings/marketplaces/polymart", {
    polymartWebhookSecrets: "a-new-secret-0123456789",
  });
  expect(saved.words).toMatch(/1 saved, and \d more in the bot's setting POLYMART_WEBHOOK_SECRET/);
  await visitor.post("/settings/keys");
  const { length } = await recorded();
  await visitor.post("/settings/keys");
  expect(await recorded()).toHaveLength(length);
  expect(JSON.stringify(await recorded())).not.toContain("a-new-secret");
  const { words } = await visitor.get("/settings/history");
  expect(words).toMatch(
    /by key was turned off \(by the operator\).*Polymart was changed: Webhook secrets.*of Quests get @/s,
  );
  expect(words).toMatch(/The route \w+ was added for #news /);
});
