import { expect, test } from "vitest";
import { DAY } from "../../../src/base/clock.ts";
import { reportDueRequest } from "../../../src/roles/audit/request.ts";
import { examineProducts } from "../../../src/setup/doctor/products.ts";
import { createSignInLink } from "../../../src/web/sign-ins.ts";
import { startWorld, textsOf, type World } from "../../support/world.ts";
import { otherShop, signedIn, visitorOf } from "./visitor.ts";

const QUESTS = "/products/polymart%3A1";
const product = "polymart:1";

async function signedInAs(world: World, actor: string) {
  const visitor = visitorOf(world);
  await visitor.enter(await createSignInLink(world.services, "home", actor));
  return visitor;
}

test("products are added, listed with their health, buyers, release and roles, renamed and removed", async () => {
  const world = await startWorld({ env: { POLL_SECONDS: "300" } });
  const visitor = await signedIn(world);
  const role = await world.sell("1", "Quests <b>");
  const member = await world.buyer("7", "1");
  for (const user of [8, 9]) await world.send.polymart("purchase", { user, title: "Quests <b>" });
  await world.send.polymart("refund", { user: 9, title: "Quests <b>" });
  await world.send.polymart("update", { version: "3.1", title: "Quests <b>" });
  world.polymart.addProduct({ id: "2", title: "Shops" });
  const added = await visitor.submit("/products/new", { marketplace: "polymart", products: "2\n404" });
  expect(added.words).toMatch(/Added 1 product: Shops.*404/);
  world.patchkit.addApp("a".repeat(32), { name: "castle" });
  const game = await visitor.submit("/products/new", { marketplace: "patchkit", secret: "a".repeat(32) });
  expect(game.words).toContain("Added castle");
  expect(game.text).not.toContain("a".repeat(32));
  world.patchkit.addKey("a".repeat(32), "GAME-KEY-0001");
  await member.command("verify", { key: "GAME-KEY-0001" });
  await world.idle();

  const rows = (await visitor.get("/products?check=1")).textOf("tr").map((row) => row.replace(/\s+/g, " "));
  expect(rows.slice(1)).toEqual([
    expect.stringMatching(/castlePatchKitNeeds a lookIts buyers get no role.1No release yet/),
    expect.stringMatching(/Quests <b>PolymartHealthy23\.1 .*@Quests <b> owner/),
    expect.stringMatching(/ShopsPolymartNeeds a look.*0No release yetNo role/),
  ]);
  expect((await visitor.get("/products?search=SHOP")).textOf("tr")).toHaveLength(2);
  expect((await visitor.get("/products/polymart%3A2?check=1")).words).toContain("Its buyers get no role");

  const refused = await visitor.submit(QUESTS, { title: "Epic Quests", picture: "icon.png" });
  expect([refused.status, refused.field("title")]).toEqual([422, "Epic Quests"]);
  await visitor.submit(QUESTS, { title: "Epic Quests", picture: "https://example.com/icon.png" });
  await world.send.polymart("update", { version: "3.2", title: "Quests <b>" });
  await expect.poll(() => textsOf(world.publicChannel).join()).toContain("Epic Quests 3.2 is out");
  expect(world.home.products[0]).toMatchObject({ title: "Epic Quests", imageUrl: "https://example.com/icon.png" });
  const restored = await visitor.submit(QUESTS, { title: "", picture: "" });
  expect([restored.textOf("h1"), restored.all("b"), world.home.products[0].imageUrl]).toEqual([
    ["Quests <b>"],
    [],
    undefined,
  ]);
  expect((await visitor.submit(`${QUESTS}/key`, { key: "nonsense" })).words).toContain("not an RSA public key");

  expect((await visitor.get(`${QUESTS}/remove?check=1`)).words).toContain("1 member would lose a role");
  expect(member.roleIds).toEqual([role.id]);
  await visitor.submit(`${QUESTS}/remove`, { roles: "take" });
  await expect.poll(() => member.roleIds).toEqual([]);
  expect((await visitor.get(QUESTS)).status).toBe(404);

  const many = Array.from({ length: 20 }, (_, nth) => ({ id: `polymart:${100 + nth}`, title: `Z ${nth}` }));
  await world.services.shops.edit("home", ({ products }) => products.push(...many));
  const last = await visitor.get("/products?page=99");
  expect([last.words, last.link("prev")]).toEqual([expect.stringMatching(/Z 19.*21 to 22 of 22/), "/products?page=2"]);

  await visitor.get("/customers");
  const back = await visitor.submit("/products/new", { marketplace: "polymart", id: "1" });
  expect(back.words).toMatch(/2 by purchase, key or grant/);
});

test("a product sold in two places is joined, shows the role that it then earns, and is split again", async () => {
  const world = await startWorld({ using: ["discord", "apiKey", "builtbybit"] });
  await world.sell("1", "Quests");
  world.builtbybit.addResource(5, "Quests");
  const visitor = await signedIn(world);
  await visitor.submit("/products/new", { marketplace: "builtbybit" });
  const twin = "/products/builtbybit%3A5";
  expect((await visitor.get(twin)).textOf("option")).toContain("Quests (Polymart)");
  expect((await visitor.submit(`${twin}/join`, { with: "polymart:404" })).status).toBe(422);
  expect((await visitor.submit(`${twin}/join`, { with: product })).words).toMatch(/@Quests owner\s*From Polymart/);
  expect((await visitor.submit(`${twin}/split`)).words).toContain("Its buyers get no role yet");
});

test("role rules are changed under the commands' rules, which depend on who is signed in", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "apiKey", "slack"] });
  await world.sell("1");
  const member = await world.buyer("7", "1");
  const [vip, high, muted] = [{ name: "VIP" }, { position: 150 }, { name: "Muted" }].map(world.server.addRole);
  const seller = await signedInAs(world, `discord:${world.seller.id}`);
  const add = (visitor: typeof seller, role: string, of = product) =>
    visitor.submit("/products/roles", { product: of, role });
  expect((await add(seller, high.id)).words).toContain("could not assign that role yourself");
  expect(
    (await add(await signedInAs(world, `slack:${world.slack.addUser({ admin: true }).id}`), vip.id)).words,
  ).toContain("could not assign that role");
  expect((await add(seller, world.server.id)).words).toContain("Everybody has @everyone");
  expect((await add(seller, vip.id, "polymart:99")).words).toContain("Choose one of your products");
  expect(world.home.roleRules).toHaveLength(1);

  await add(seller, vip.id, "any");
  await add(await signedInAs(world, `discord:${world.owner.id}`), high.id);
  await expect.poll(() => member.roleIds).toHaveLength(3);
  // A form that names no rule must not mean all of them.
  expect((await seller.submit("/products/roles/remove", { roles: "take" })).words).toContain("removed already");
  await seller.submit("/products/roles/remove", { product, role: high.id, roles: "keep" });
  await seller.submit("/products/roles/remove", { product: "any", role: vip.id, roles: "take" });
  await world.idle();
  expect([high, vip].map(({ id }) => member.roleIds.includes(id))).toEqual([true, false]);

  await seller.submit("/products/roles/withhold", { role: muted.id });
  expect(world.home.withholdingRoles).toEqual([muted.id]);
  await seller.submit("/products/roles/withhold", { role: muted.id, off: "1" });
  expect(world.home.withholdingRoles).toEqual([]);
});

test("holders without proof are listed, asked to link, and lose the role only after the date, by their own shop", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [buyer, holder] = [await world.buyer("7", "1"), world.server.addMember({ roleIds: [role.id] })];
  let visitor = await signedIn(world);
  const found = await visitor.get("/products/unproven?check=1");
  const grants = found.hrefs.filter((href) => href.startsWith("/customers/grant"));
  expect(await Promise.all(grants.map(async (href) => (await visitor.get(href)).field("member")))).toEqual([holder.id]);
  const ask = (fields: object) =>
    visitor.submit("/products/unproven/ask", { channel: world.publicChannel.id, date: "2", ...fields });
  expect((await ask({ date: "soon" })).words).toContain("Give a number of days");
  expect((await ask({ channel: world.staffChannel.id })).words).toContain("Members cannot read the staff channel");
  await ask({});
  await expect.poll(() => textsOf(world.publicChannel).join()).toContain("Please confirm your purchase");
  const due = (await visitor.get("/products/unproven?check=1")).field("due");
  expect((await visitor.submit("/products/unproven/remove", { due })).words).toContain("is closed");

  world.pass(2 * DAY);
  await reportDueRequest(world.services, world.home);
  const neighbour = await signedIn(world, (await otherShop(world)).id);
  const before = structuredClone(world.home);
  const fields = { due, product, role: role.id, roles: "take", title: "Theirs", channel: world.publicChannel.id };
  for (const path of ["unproven/remove", "unproven/leave", "unproven/ask", "roles", "roles/remove"])
    expect(
      (await neighbour.submit(`/products/${path}`, fields)).all("p").map(({ attribs }) => attribs.role),
      path,
    ).toContain("alert");
  for (const path of [QUESTS, `${QUESTS}/remove`, `${QUESTS}/key`])
    expect([(await neighbour.get(path)).status, (await neighbour.post(path, fields)).status]).toEqual([404, 404]);
  expect((await neighbour.get("/products?check=1")).words).toContain("no product yet");
  expect(world.home).toEqual(before);

  visitor = await signedInAs(world, `discord:${world.server.addMember({ staff: true, canManageRoles: false }).id}`);
  expect((await visitor.submit("/products/unproven/remove", { due })).words).toContain("could not assign that role");
  visitor = await signedInAs(world, `discord:${world.seller.id}`);
  expect((await visitor.get("/products/unproven?check=1")).words).toContain("1 member will lose the roles");
  await visitor.submit("/products/unproven/remove", { due });
  await expect.poll(() => [holder.roleIds, buyer.roleIds]).toEqual([[], [role.id]]);
  const entries = await world.services.db
    .selectFrom("audit")
    .select("actor")
    .where("action", "=", "unproven-removed")
    .execute();
  expect(entries).toEqual([{ actor: `discord:${world.seller.id}` }]);
});

test("a product whose roles cannot be checked is not called healthy", async () => {
  const world = await startWorld({ env: { POLL_SECONDS: "300" } });
  await world.sell("1");
  const visitor = await signedIn(world);
  expect((await visitor.get("/products?check=1")).words).toContain("Healthy");
  world.server.kick();
  const { words } = await visitor.get(`${QUESTS}?check=1`);
  expect(words).toContain("Roles not checked");
  expect(words).not.toContain("Healthy");
  expect(await examineProducts(world.services, world.home)).toContainEqual(
    expect.objectContaining({ level: "warning", text: expect.stringContaining("roles could not be checked") }),
  );
});
