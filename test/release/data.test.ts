import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { DATABASES } from "../support/databases.ts";
import { skipAllIf } from "../support/skips.ts";
import { request, signed, webhooksTo } from "../support/webhooks.ts";
import { textsOf } from "../support/world.ts";
import { signedIn } from "../web/dashboard/visitor.ts";
import { KEYS, type Person, SECRETS, USERS } from "./scene.ts";
import { openRelease } from "./stored.ts";

type Release = Awaited<ReturnType<typeof openRelease>>;

const ANVIL = ["anvil", "customer"];
const BOTH = ["anvil", "bellows", "customer"];
const GAME = ["game", "customer"];

/** Once the waiting work is done: `linked` has bought again, `refunding` is refunded and `queued` is served. */
const OWED: Record<Person, string[]> = {
  refunded: [],
  lapsed: [],
  revoked: [],
  leaker: [],
  erased: [],
  refunding: [],
  linking: [],
  blocked: [],
  linked: BOTH,
  held1: ANVIL,
  held2: ANVIL,
  held3: ANVIL,
  keyHolder: BOTH,
  player: GAME,
  trusted: GAME,
  granted: ["bellows", "customer"],
  queued: ANVIL,
};

const holding = (channel: Parameters<typeof textsOf>[0], words: string) =>
  textsOf(channel).filter((text) => text.includes(words));

type Source = "data" | "backup";

function noTableLostRows({ facts, rows: found }: Release, from: Source) {
  // Warnings and the time of the next re-check may be forgotten: a restore drops the latter on purpose.
  const stored: Record<string, number> = { ...facts.rows, shop_state: facts.rows.shop_state - facts.passingStates };
  // A restore ends every sign-in on purpose, too.
  if (from === "backup") stored.sign_ins = 0;
  // A table may be renamed or split, as long as new tables hold its rows.
  let moved = [...found].reduce((sum, [name, count]) => (name in facts.rows || name === "meta" ? sum : sum + count), 0);
  for (const [name, count] of Object.entries(stored)) {
    if (found.has(name)) expect(found.get(name), name).toBeGreaterThanOrEqual(count);
    else moved -= count;
  }
  expect(moved, "rows of tables that are gone").toBeGreaterThanOrEqual(0);
}

async function waitingWorkIsDoneOnce({ world, channels, roles, slackReleases, everyonesRoles }: Release) {
  await expect.poll(everyonesRoles).toEqual(OWED);
  const update = "Stored template: ANVIL 1.0 to 3.0";
  expect(textsOf(channels.public)).toEqual([expect.stringContaining(update), expect.stringContaining("5.0")]);
  expect(channels.betas.messages).toMatchObject([{ text: expect.stringContaining(update), pinged: [roles.news] }]);
  expect(channels.welcome.messages).toMatchObject([
    { buttons: [{ customId: "link:start" }, { customId: "verify:ask" }] },
  ]);
  expect(textsOf(channels.sales)).toEqual([expect.stringContaining("Sold 2.")]);
  expect(textsOf(slackReleases)).toEqual([expect.stringContaining("5.0")]);
  for (const staff of [channels.staff, world.slackChannel]) {
    expect(holding(staff, "Sold ")).toEqual([expect.stringContaining("Sold 2 to 7/7 on Polymart.")]);
    expect(holding(staff, update)).toEqual([]);
  }
}

/** Leaving costs a member every role, and with the marketplaces down only the records can bring any back. */
async function recordsStillEarnRoles({ world, people, servers, rolesOf, everyonesRoles }: Release) {
  world.polymart.fault = world.patchkit.fault = "500";
  const inSecondShop = servers.other.addMember({ id: people.refunded.id });
  for (const name of Object.keys(OWED) as Person[]) {
    people[name].leave();
    people[name].rejoin();
  }
  await expect.poll(everyonesRoles).toEqual(OWED);
  await expect.poll(() => rolesOf(inSecondShop)).toEqual(["second"]);
  await world.idle();
  expect(everyonesRoles()).toEqual(OWED);
}

async function secretsStillVerify({ world, facts, channels, now }: Release) {
  const time = Math.floor(now() / 1000);
  const home = webhooksTo(() => world.url, { secret: SECRETS.webhook, token: facts.patchkitToken });
  const second = webhooksTo(() => world.url, { shop: facts.secondShop, secret: SECRETS.secondShop });
  const stranger = webhooksTo(() => world.url, { shop: facts.secondShop, secret: SECRETS.webhook });
  const answers = [
    await request(`${world.url}/webhooks/polymart/home`, signed(facts.seenWebhook, SECRETS.webhook)),
    await home.patchkit({ "version.id": "6", "version.label": "6.0" }),
    await second.polymart("update", { version: "7.0", time }),
    await stranger.polymart("ping", { time }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 401]);
  await world.idle();
  expect(holding(channels.staff, "Sold 1"), "a webhook that the release had seen").toEqual([]);
  expect(holding(channels.public, "6.0")).toHaveLength(1);
  expect(holding(channels.otherStaff, "7.0")).toHaveLength(1);
  expect(channels.otherPublic.messages, "its public route is off").toEqual([]);

  const body = JSON.stringify({ user: USERS.linked, product: "1", nonce: "57", license: KEYS.linked, time });
  const download = await request(`${world.url}/placeholders/polymart/home`, signed(body, SECRETS.placeholder));
  expect(JSON.parse(download.text)).toMatchObject({ value: facts.mark });
}

async function leakStillTraces({ world, facts, people, cli }: Release) {
  writeFileSync(join(world.folder, "leak.txt"), `${facts.leak}\nerased: ${facts.erasedMark}`);
  const report = JSON.parse((await cli("trace", "leak.txt", "--json")).stdout);
  expect(report.buyer).toMatchObject({ userId: "7", memberId: people.linked.id, product: "polymart:1" });
  const pieces = report.evidence.map(
    (piece: Record<string, string>) => `${piece.kind} ${piece.strength} ${piece.userId}`,
  );
  expect(pieces.sort()).toEqual([
    "hmac strong 7",
    "license strong 7",
    "mark proof 7",
    "sha256 weak 7",
    "signature proof 7",
  ]);
}

async function keysAreStillHeld({ world, facts, people, servers, rolesOf }: Release) {
  const stranger = servers.home.addMember();
  for (const key of [KEYS.player, KEYS.unrecorded, KEYS.linked, KEYS.erased]) await stranger.command("verify", { key });
  const elsewhere = servers.other.addMember();
  await elsewhere.command("verify", { key: KEYS.unrecorded });
  await people.player.command("purchases");
  await world.idle();
  expect([stranger, elsewhere, people.player].map(rolesOf)).toEqual([[], [], GAME]);
  // Only the sealed key, app secret and key secret can make this request.
  expect(world.patchkit.requests).toContainEqual({
    action: `keys/${KEYS.player}`,
    params: expect.objectContaining({ app_secret: SECRETS.app, key_secret: facts.keySecret }),
  });
}

async function whatWasBegunCanBeFinished(release: Release) {
  const { world, facts, people, staff, channels, rolesOf } = release;
  await people.linking.submitId("link:finish", { token: world.polymart.approve(facts.linkUrl, USERS.linking) });
  await staff.command("customer link", { member: people.leaker.id, user: USERS.leaker });
  await staff.pressId("role:confirm");
  await staff.pressId("doctor:replay");
  await staff.pressId(`trace:revoke:${USERS.linked}:1`);
  await world.idle();
  expect(holding(channels.sales, "Sold 1.")).toHaveLength(1);
  const after = { ...OWED, linking: ANVIL, held1: [], held2: [], held3: [], linked: ["bellows", "customer"] };
  await expect.poll(release.everyonesRoles).toEqual(after);

  await staff.command("customer restore", { user: USERS.leaker });
  await staff.command("customer restore", { member: people.revoked.id });
  await expect.poll(() => [people.leaker, people.revoked].map(rolesOf)).toEqual([ANVIL, ANVIL]);
}

async function signInsAndHistoryRemain({ world, facts, people }: Release, from: Source) {
  const status = from === "data" ? 200 : 401;
  expect((await request(`${world.url}/customers`, { headers: { cookie: facts.cookie } })).status).toBe(status);
  const cookie = from === "data" ? facts.cookie : (await signedIn(world)).cookieHeader();
  const page = (path: string) => request(world.url + path, { headers: { cookie } });
  expect((await request(`${world.url}/customers`)).status).toBe(401);
  expect((await request(`${world.url}/sign-in?token=${facts.signInToken}`)).status).toBe(status);
  expect((await page(`/customers/member/${people.granted.id}`)).text).toContain("Won the raffle");
  expect((await page(`/customers/user/${USERS.revoked}`)).text).toContain("Shared the jar");
  expect((await page("/events/1")).status, "the second shop's event").toBe(404);
  expect((await page("/events/2")).text).toContain("Strike while it is hot");
  expect((await people.linked.command("latest", { product: "1" })).text).toMatch(/Anvil.*[23]\.0/is);
}

describe.each(DATABASES)("on %s", (database, skip) => {
  describe.each(["data", "backup"] as const)("the first release's %s", (from) => {
    skipAllIf(skip);

    test("loses no row, finishes its waiting work once, and earns the same roles", async () => {
      const release = await openRelease({ from, database, counted: true });
      noTableLostRows(release, from);
      await waitingWorkIsDoneOnce(release);
      await recordsStillEarnRoles(release);
    });

    test("keeps its secrets, marks, keys and buttons working, and its sign-ins unless it is restored", async () => {
      const release = await openRelease({ from, database });
      await Promise.all([
        leakStillTraces(release),
        secretsStillVerify(release),
        signInsAndHistoryRemain(release, from),
      ]);
      await keysAreStillHeld(release);
      await whatWasBegunCanBeFinished(release);
    });
  });
});
