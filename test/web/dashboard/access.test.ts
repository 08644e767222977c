import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pino } from "pino";
import { describe, expect, onTestFinished, test } from "vitest";
import { openServices } from "../../../src/app/open.ts";
import { HOUR, MINUTE } from "../../../src/base/clock.ts";
import type { Actor } from "../../../src/customers/audit.ts";
import { FORMS, PAGES } from "../../../src/web/dashboard/routes.ts";
import { createSignInLink, redeemLink } from "../../../src/web/sign-ins.ts";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { startWorld, type World } from "../../support/world.ts";
import { otherShop, signedIn, visitorOf } from "./visitor.ts";

const linkFor = (world: World) => createSignInLink(world.services, "home", "operator");
const tokenOf = (link: string) => new URL(link).searchParams.get("token") ?? "";
const linkIn = (text: string) => /http:[^\s)|]+token=\w+/.exec(text)?.[0] ?? "";
const HERE = "I am at the bot's computer";
const filled = (path: string) => path.replace(":kind", "ping").replace(":side", "user").replace(":id", "1");

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("a link survives previews, works once, and is neither stored nor logged", async () => {
    const world = await startWorld({ database });
    const reply = await world.seller.press(await world.seller.command("dashboard"), HERE);
    expect(reply.ephemeral).toBe(true);
    const link = linkIn(reply.text);
    for (const method of ["GET", "HEAD", "GET"]) expect((await fetch(link, { method })).status).toBe(200);
    const stored = [await world.services.db.selectFrom("sign_ins").selectAll().execute()];

    const [first, second] = [visitorOf(world), visitorOf(world)];
    const token = await second.land(link);
    expect((await first.enter(link)).textOf("h1")).toEqual(["Overview"]);
    expect(await second.submit("/sign-in", { token })).toMatchObject({
      status: 401,
      words: expect.stringContaining("already used"),
    });
    stored.push(await world.services.db.selectFrom("sign_ins").selectAll().execute());
    expect(stored.flat().map((row) => row.actor)).toEqual(Array(2).fill(`discord:${world.seller.id}`));
    for (const secret of [token, first.cookies.get("shopbell_session")])
      expect(JSON.stringify([stored, world.logs, world.lines])).not.toContain(secret);
  });

  testUnless(skip)("of many who use one link at once over two connections, one gets in", async () => {
    const world = await startWorld({ database, using: [] });
    const beside = await openServices({ config: world.services.config, log: pino({ level: "silent" }) });
    onTestFinished(beside.close);
    // Two SQLite connections in one thread would block each other.
    const other = database === "postgres" ? beside.services : world.services;
    const token = tokenOf(await createSignInLink(beside.services, "home", "operator"));
    const tries = Array.from({ length: 16 }, (_, nth) => redeemLink(nth % 2 ? other : world.services, token));
    expect((await Promise.all(tries)).filter(Boolean)).toHaveLength(1);
  });

  testUnless(skip)("a link lasts ten minutes and a session eight hours, and neither serves as the other", async () => {
    const world = await startWorld({ database, using: [] });
    const [early, late] = [await linkFor(world), await linkFor(world)];
    const visitor = visitorOf(world);
    visitor.cookies.set("shopbell_session", tokenOf(early));
    expect((await visitor.get("/")).status).toBe(401);
    visitor.cookies.clear();
    world.pass(9 * MINUTE);
    expect((await visitor.enter(early)).status).toBe(200);
    expect(await redeemLink(world.services, visitor.cookies.get("shopbell_session") ?? "")).toBeUndefined();
    world.pass(MINUTE);
    expect(await redeemLink(world.services, tokenOf(late))).toBeUndefined();
    world.pass(7 * HOUR);
    expect((await visitor.get("/")).status).toBe(200);
    world.pass(HOUR);
    expect((await visitor.get("/")).status).toBe(401);
  });

  testUnless(skip)("signing out ends one session, and signing everyone out ends only that shop's", async () => {
    const world = await startWorld({ database });
    const neighbour = await signedIn(world, (await otherShop(world)).id);
    const [leaving, ending, ended] = [await signedIn(world), await signedIn(world), await signedIn(world)];
    const cookie = leaving.cookieHeader();
    await leaving.post("/sign-out");
    expect((await leaving.send("/", { headers: { cookie } })).status).toBe(401);
    expect((await ended.get("/")).status).toBe(200);

    const unused = await linkFor(world);
    await ending.post("/sign-out/everyone");
    expect([(await ended.get("/")).status, (await fetch(unused)).status]).toEqual([401, 401]);

    const later = await signedIn(world);
    const reply = await world.seller.press(await world.seller.command("dashboard"), "Sign everyone out");
    expect(reply.text).toContain("Ended 1 sign-in");
    expect([(await later.get("/")).status, (await neighbour.get("/")).status]).toEqual([401, 200]);
  });
});

test("only staff get a link, and it is for their own shop", async () => {
  const world = await startWorld();
  expect((await world.server.addMember().command("dashboard")).text).toContain("That is for staff");
  const other = await otherShop(world);
  const reply = await other.seller.press(await other.seller.command("dashboard"), HERE);
  const overview = await visitorOf(world).enter(linkIn(reply.text));
  expect(overview.words).toContain(`/webhooks/polymart/${other.id}`);
  expect(overview.words).not.toContain("/home");
});

test("in Slack, an admin gets a link for the home shop", async () => {
  const world = await startWorld({ using: ["slack"] });
  await world.slack.connected();
  expect((await world.slack.addUser().command("dashboard")).text).toContain("That is for staff");
  const admin = world.slack.addUser({ admin: true });
  const reply = await admin.press(await admin.command("dashboard"), HERE);
  expect((await visitorOf(world).enter(linkIn(JSON.stringify(reply)))).words).toContain("/webhooks/polymart/home");
});

test("a sign-in ends when its holder is no longer staff, and changes nothing while that is unknown", async () => {
  const world = await startWorld({ using: ["discord", "slack"] });
  async function signedInAs(actor: Actor) {
    const visitor = visitorOf(world);
    await visitor.enter(await createSignInLink(world.services, "home", actor));
    expect((await visitor.post("/settings/keys", { verification: "on" })).status).toBe(303);
    return visitor;
  }
  const [demoted, left, reading] = [1, 2, 3].map(() => world.server.addMember({ staff: true }));
  const [admin, other] = [1, 2].map(() => world.slack.addUser({ admin: true }));
  const [writer, secondTab] = [await signedInAs(`discord:${demoted.id}`), await signedInAs(`discord:${demoted.id}`)];
  const [exporter, reader] = [await signedInAs(`discord:${left.id}`), await signedInAs(`discord:${reading.id}`)];
  const [former, stranded] = [await signedInAs(`slack:${admin.id}`), await signedInAs(`slack:${other.id}`)];
  for (const member of [demoted, reading]) for (const roleId of member.roleIds) member.setRole(roleId, false);
  left.leave();
  Object.assign(world.slack.people.get(admin.id) ?? {}, { admin: false });
  world.pass(MINUTE);

  for (const visitor of [writer, former])
    expect(await visitor.post("/settings/keys")).toMatchObject({
      status: 401,
      words: expect.stringContaining("no longer staff"),
    });
  expect([(await secondTab.get("/")).status, (await exporter.get("/customers.csv")).status]).toEqual([401, 401]);
  await expect.poll(async () => (await reader.get("/events")).status).toBe(401);

  await world.slack.goDown();
  const unchecked = await stranded.post("/settings/keys", { template: "My words" });
  expect([unchecked.status, unchecked.textOf("textarea").join().trim()]).toEqual([503, "My words"]);
  expect((await stranded.get("/events")).status).toBe(200);
  expect((await stranded.post("/sign-out")).status).toBe(303);
  await world.slack.comeBack();
  expect(world.home.keyVerification).toBe(true);
});

test("a stranger gets the same page on every path", async () => {
  const world = await startWorld();
  await world.send.polymart("purchase");
  const stranger = visitorOf(world);
  const howTo = await stranger.get("/");
  expect(howTo.words).toContain("/shopbell dashboard");
  const odd = ["/nothing", "/sign-in", "/events/%E0%A4%A", "/assets/..%2Fpackage.json", "/assets/styles"];
  for (const path of [...Object.keys(PAGES).map(filled), ...odd])
    expect(await stranger.get(path), path).toMatchObject({ status: 401, text: howTo.text });
  for (const path of [...Object.keys(FORMS).map(filled), "/trace/file"])
    expect(await stranger.post(path), path).toMatchObject({ status: 401, text: howTo.text });
});

test("a session gets nothing once its shop is damaged or deleted", async () => {
  const world = await startWorld({ database: "sqlite" });
  const { shops, config } = world.services;
  const other = await otherShop(world);
  const [home, gone] = [await signedIn(world), await signedIn(world, other.id)];
  await writeFile(join(config.DATA_DIR, "shops", "home.json"), "{ broken");
  await shops.reload("home");
  await shops.register(other.id, (db) => db.deleteFrom("shops").where("id", "=", other.id).execute());
  expect([(await home.get("/events")).status, (await gone.get("/events")).status]).toEqual([401, 401]);
});

test("another site cannot sign a browser in, and its attempt does not use the link up", async () => {
  const world = await startWorld({ using: [] });
  const link = await linkFor(world);
  const [sender, receiver] = [visitorOf(world), visitorOf(world)];
  const token = await sender.land(link);
  expect((await receiver.post("/sign-in", { token, csrf: sender.csrf })).status).toBe(403);
  await receiver.land(link);
  expect((await receiver.post("/sign-in", { token, csrf: sender.csrf })).status).toBe(403);
  expect((await receiver.post("/sign-in", { token }, { origin: "https://other.example" })).status).toBe(403);
  expect((await receiver.post("/sign-in", { token }, { origin: world.url })).status).toBe(303);
});

test("every form needs its own session's token and must come from the dashboard", async () => {
  const world = await startWorld();
  const [visitor, colleague] = [await signedIn(world), await signedIn(world)];
  const foreign = [{ origin: "https://other.example" }, { origin: "null" }, { "sec-fetch-site": "same-site" }];
  for (const path of Object.keys(FORMS).map(filled)) {
    for (const csrf of ["", colleague.csrf])
      expect((await visitor.post(path, { csrf, template: "Changed" })).status, path).toBe(403);
    for (const headers of foreign)
      expect((await visitor.post(path, { template: "Changed" }, headers)).status, path).toBe(403);
  }
  for (const headers of foreign) expect((await visitor.upload("text", "a.txt", headers)).status).toBe(403);
  visitor.csrf = colleague.csrf;
  expect((await visitor.upload("text")).status).toBe(403);
  expect(world.home.templates).toEqual({});
});

test("over plain HTTP, pages are locked down without being sent to HTTPS", async () => {
  const world = await startWorld({ using: [] });
  const visitor = visitorOf(world);
  const entered = await visitor.post("/sign-in", { token: await visitor.land(await linkFor(world)) });
  expect(entered.headers.get("set-cookie")).toMatch(
    /^shopbell_session=\w+; Max-Age=28800; Path=\/; HttpOnly; SameSite=Lax$/,
  );
  const headers = Object.fromEntries((await visitor.get("/")).headers);
  expect(headers).toMatchObject({ "cache-control": "no-store", "referrer-policy": "strict-origin" });
  expect(headers["content-security-policy"]).toMatch(/^default-src 'none';script-src 'self';style-src 'self';/);
  expect(headers["content-security-policy"]).not.toMatch(/unsafe|upgrade/);
  expect(headers).not.toHaveProperty("strict-transport-security");
});

test("behind an HTTPS proxy that strips a path, links and cookies carry that path", async () => {
  const world = await startWorld({ env: { PUBLIC_URL: "https://shop.example/bell/" } });
  const link = await linkFor(world);
  expect(link).toMatch(/^https:\/\/shop\.example\/bell\/sign-in\?/);
  const visitor = visitorOf(world);
  const entered = await visitor.post(
    "/sign-in",
    { token: await visitor.land(link) },
    { origin: "https://shop.example" },
  );
  expect(entered.headers.get("location")).toBe("/bell/");
  expect(entered.headers.get("set-cookie")).toMatch(/Path=\/bell; HttpOnly; Secure/);
  for (const path of Object.keys(PAGES).map(filled)) {
    const targets = (await visitor.get(path))
      .all("*")
      .flatMap(({ attribs }) => attribs.href ?? attribs.src ?? attribs.action ?? []);
    expect(
      targets.filter((target) => !/^(\/bell\/|#|https:)/.test(target)),
      path,
    ).toEqual([]);
  }
});

test("a notice shows once, and a made-up one never", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  expect((await visitor.submit("/deliveries/replay")).words).toContain("No failed message is waiting.");
  expect((await visitor.get("/")).words).not.toContain("No failed message is waiting.");
  const madeUp = Buffer.from(JSON.stringify({ tone: "bad", text: "Made up" })).toString("base64url");
  visitor.cookies.set("shopbell_notice", `${madeUp}.x`);
  expect((await visitor.get("/")).words).not.toContain("Made up");
});
