import { expect, test } from "vitest";
import { prose } from "../../../src/messages/text/commands.ts";
import { code, rich } from "../../../src/messages/text/rich.ts";
import { richAdvice } from "../../../src/web/dashboard/advice.ts";
import { startWorld } from "../../support/world.ts";
import { readPage, signedIn } from "./visitor.ts";

const shown = (text: Parameters<typeof richAdvice>[1]) =>
  readPage(richAdvice({ to: (path: string) => `/shop${path}` } as Parameters<typeof richAdvice>[0], text).markup);

test("a command gives way to the page that does the same, and any other stays", () => {
  const fix = shown(prose("Run /setup channels. Choose <b> with /role add or /product add, then run /role sync."));
  expect(fix.words).toBe(
    "Open Settings → Channels. Choose <b> in Products → Role rules or Products → Add products, then run /role sync.",
  );
  expect(fix.hrefs).toEqual(["/shop/settings#channels", "/shop/products/roles", "/shop/products/new"]);
  expect(shown(rich`Add one with \`/role add\`.`).words).toBe("Add one in Products → Role rules.");
  expect(shown(prose("Run /setup start, or run /setup status there.")).hrefs).toEqual([]);
  expect(shown(rich`Added ${"/doctor"} and ${code("/setup")}.`).hrefs).toEqual([]);
});

test("a new seller's checklist and a refusal lead to the places that they name", async () => {
  const env = { DISCORD_STAFF_CHANNEL_ID: undefined };
  const world = await startWorld({ using: ["discord"], env });
  const visitor = await signedIn(world);
  const overview = await visitor.get("/?check=1");
  expect(overview.words.replaceAll("/setup start", "")).not.toMatch(/ \/(?:setup|product|role)/);
  const links = new Set(overview.hrefs.filter((href) => /^\/(?:settings|products)[/#]/.test(href)));
  expect([...links]).toEqual(
    expect.arrayContaining(["/settings/marketplaces/builtbybit", "/settings#panel-for-buyers"]),
  );
  for (const link of links) {
    const [path, id = "main"] = link.split("#");
    const { status, text } = await visitor.get(path);
    expect([status, text.includes(`id="${id}"`)], link).toEqual([200, true]);
  }
  const refusal = await visitor.submit("/products/roles/withhold", { role: "1", off: "1" });
  expect(refusal.words).toContain("That role suspends nothing. Products → Role rules shows those that do.");
});

test("a command in a product's title stays text", async () => {
  const world = await startWorld();
  const visitor = await signedIn(world);
  world.builtbybit.addResource(5, "Better /doctor tools");
  const saved = await visitor.submit("/settings/marketplaces/builtbybit", { apiKey: world.builtbybit.token });
  expect(saved.words).toContain("Better /doctor tools");
  const app = { marketplace: "patchkit", name: "wizard", title: "Easy /setup" };
  expect((await visitor.submit("/products/new", app)).words).toContain("Added Easy /setup. Without its app secret");
});
