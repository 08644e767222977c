import { expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { MINUTE } from "../../../src/base/clock.ts";
import { lastHeardOf } from "../../../src/sync/poll/status.ts";
import { startPolling, versionsIn } from "../../support/polling.ts";
import { textsOf } from "../../support/world.ts";

const PLATFORMS = { win: "windows_x86_64", mac: "osx_x86_64", linux: "linux_x86_64" };
const SYSTEMS = Object.keys(PLATFORMS);

async function studio() {
  const world = await startPolling();
  const role = world.server.addRole();
  await world.seller.command("announce add", { channel: world.publicChannel.id, ping: role.id });
  const add = async (values: Record<string, string>) => (await world.seller.submitId("product:app", values)).text;
  return Object.assign(world, {
    add,
    addApp(secret: string, name: string, display_name = "Frozen Peaks", platform = PLATFORMS.win) {
      world.patchkit.addApp(secret, { name, display_name, platform });
      return add({ secret });
    },
    async webhook(group: string, name: string, id: number, label: string, more: Record<string, string> = {}) {
      const app = { "app.group_name": group, "app.name": name, "app.display_name": group || name };
      const url = { "app.download_url": `https://example.com/${encodeURIComponent(`${group}-${name}`)}` };
      await world.send.patchkit({ ...app, ...url, "version.id": String(id), "version.label": label, ...more });
      await world.idle();
    },
    async wait(minutes: number) {
      world.pass(minutes * MINUTE);
      await CHORES.held.run(world.services);
      await world.idle();
    },
    posted: () => versionsIn(world.publicChannel),
    pings: () => world.publicChannel.messages.flatMap(({ pinged }) => pinged).length,
    products: () => world.home.products.map(({ id }) => id),
  });
}

test("an app secret alone adds and tests a game, and two games whose channel is main stay apart", async () => {
  const world = await studio();
  const secret = "0123456789abcdef0123456789abcdef";
  world.patchkit.addApp(secret, { name: "main", display_name: "Frozen Peaks", platform: PLATFORMS.mac });
  const form = await world.seller.command("product add", { store: "patchkit", id: secret });
  const reply = (await world.seller.submit(form, { secret })).text;
  expect(reply).toMatch(/Added.*Frozen Peaks.*macOS/s);
  await world.addApp("other", "main", "Deep Caves");
  expect(await world.add({ secret: "wrong" })).toContain("knows no app");
  expect(await world.addApp("bare", "main", "main")).toContain("game's title");
  world.patchkit.fault = "500";
  expect(await world.add({ secret: "third" })).toContain("Try again later");
  expect(world.home.secrets.appSecrets).toEqual({
    "patchkit:Frozen Peaks": [secret],
    "patchkit:Deep Caves": ["other"],
  });
  expect(reply + world.logs.join()).not.toContain(secret);
});

test("two games stay apart whatever their channels are called", async () => {
  const world = await studio();
  await world.addApp("a", "experimental");
  await world.addApp("b", "experimental", "Deep Caves");
  await world.addApp("c", "experimental", "Frozen Peaks", PLATFORMS.mac);
  expect(Object.values(world.home.secrets.appSecrets)).toEqual([["c", "a"], ["b"]]);
});

test("apps whose names differ only by system are one product, by poll and by webhook", async () => {
  const world = await studio();
  await world.addApp("win", "peaks-win64", "Peaks");
  await world.addApp("mac", "peaks-mac", "Peaks", PLATFORMS.mac);
  await world.poll();
  for (const secret of ["win", "mac"]) world.patchkit.publish(secret, "1.0");
  await world.poll();
  await world.webhook("", "peaks-mac", 1, "1.0", { "app.display_name": "Peaks" });
  expect(world.products()).toEqual(["patchkit:peaks-win64"]);
  expect(textsOf(world.publicChannel)).toEqual([expect.stringMatching(/Peaks 1\.0 is out.*Windows, macOS/s)]);

  await world.addApp("other", "peaks-linux", "Other Peaks", PLATFORMS.linux);
  expect(world.products()).toHaveLength(2);
});

test("apps that share only a title stay apart, with one post and the way to make them one", async () => {
  const world = await studio();
  await world.addApp("win", "peaks", "Peaks");
  expect(await world.addApp("mac", "pk2", "Peaks", PLATFORMS.mac)).toMatch(/same game.*"peaks" as the Internal name/);
  await world.poll();
  for (const secret of ["win", "mac"]) {
    world.patchkit.publish(secret, "1.0");
    await world.poll();
  }
  expect(textsOf(world.publicChannel)).toEqual([expect.stringMatching(/Windows, macOS/)]);

  await world.seller.command("product remove", { product: "patchkit:pk2" });
  expect(await world.add({ secret: "mac", name: "peaks" })).not.toContain("same game");
  expect(world.home.secrets.appSecrets).toEqual({ "patchkit:peaks": ["mac", "win"] });
});

test("a demo with its game's title stays apart, also once a webhook has named the game's group", async () => {
  const world = await studio();
  await world.webhook("Frozen Peaks", "main", 1, "1.0");
  await world.addApp("win", "main");
  await world.addApp("mac", "frozen-peaks-mac", "Frozen Peaks", PLATFORMS.mac);
  await world.addApp("beta", "peaks-beta");
  world.patchkit.addApp("demo", { name: "frozen-peaks-demo", display_name: "Frozen Peaks" });
  const reply = await world.seller.submitId("setup:find:patchkit", { secrets: "demo" });
  expect(world.home.secrets.appSecrets).toEqual({
    "patchkit:Frozen Peaks": ["beta", "mac", "win"],
    "patchkit:frozen-peaks-demo": ["demo"],
  });
  expect(reply.text).toMatch(/keys should earn.*"Frozen Peaks" as the Internal name/);
});

test("a group for each system makes three products, but one post", async () => {
  const world = await studio();
  for (const [id, label] of ["1.0", "1.1"].entries())
    for (const system of ["Windows", "Mac", "Linux"])
      await world.webhook(`Peaks ${system}`, "main", id + 1, label, { "app.display_name": "Peaks" });
  await world.webhook("Peaks 2", "main", 1, "1.1", { "app.display_name": "Peaks" });
  await world.wait(16);
  expect([world.posted(), world.pings(), world.products().length]).toEqual([["1.0", "1.1", "1.1"], 3, 4]);
  expect(textsOf(world.publicChannel)[0]).toMatch(/Windows.*macOS.*Linux/);
});

test.each([false, true])("a game's releases come by poll and webhook as one (newest first: %s)", async (order) => {
  const world = await studio();
  world.patchkit.options.newestFirst = order;
  await world.addApp("s", "main");
  world.patchkit.publish("s", "1.0");
  expect((await world.seller.command("latest")).text).toContain("Frozen Peaks 1.0");
  await world.poll();
  for (const label of ["1.1", "1.2"]) world.patchkit.publish("s", label);
  const draft = world.patchkit.publish("s", "1.3", { published: false, draft: true });
  await world.poll();
  const named = { "app.display_name": "Frozen Peaks", "version.known_issues": "Snow flickers" };
  await world.webhook("Peaks", "main", 3, "1.2", named);
  expect(world.posted()).toEqual(["1.1", "1.2"]);

  await world.webhook("Peaks", "main", 4, "1.3", named);
  Object.assign(draft, { published: true, draft: false, changelog: "Corrected notes" });
  await world.poll();
  expect([world.posted(), world.pings(), world.products()]).toEqual([
    ["1.1", "1.2", "1.3"],
    3,
    ["patchkit:Frozen Peaks"],
  ]);
  expect((await world.seller.command("latest")).text).toMatch(/1\.3.*Corrected notes.*Snow flickers/s);
  const events = await world.services.db.selectFrom("events").select(["key", "event", "payload"]).execute();
  expect(JSON.stringify(events)).not.toContain('"s"');
});

test("one version for three systems is one post that names them, and an idle game costs two requests", async () => {
  const world = await studio();
  for (const [secret, platform] of Object.entries(PLATFORMS))
    await world.addApp(secret, "main", "Frozen Peaks", platform);
  // Each app counts for itself.
  world.patchkit.publish("win", "0.9");
  for (const secret of SYSTEMS) world.patchkit.publish(secret, "1.0");
  await world.poll();
  const before = world.patchkit.requests.length;
  await world.poll();
  expect(world.patchkit.requests.length - before).toBe(2);

  for (const secret of SYSTEMS) {
    expect(world.posted()).toEqual([]);
    world.patchkit.publish(secret, "1.1");
    await world.poll();
  }
  await world.poll();
  expect(textsOf(world.publicChannel)).toEqual([expect.stringMatching(/1\.1 is out.*Windows, macOS, Linux/s)]);
  expect((await world.seller.command("latest")).text).toMatch(/1\.1.*Windows, macOS, Linux/s);

  // These webhooks do not say what they are built for.
  for (const secret of SYSTEMS) {
    const { id } = world.patchkit.publish(secret, "1.2");
    await world.webhook("Frozen Peaks", "main", id, "1.2", { "app.download_url": `https://example.com/${secret}` });
  }
  await world.poll();
  expect(textsOf(world.publicChannel)[1]).toMatch(/1\.2 is out.*Windows, macOS, Linux/s);
  expect([world.pings(), versionsIn(world.staffChannel)]).toEqual([2, ["1.1", "1.2"]]);

  // One app that fails holds up no other.
  world.patchkit.replies.set("apps/mac/versions", { code: 404, body: { message: "Not found" } });
  for (const secret of ["win", "linux"]) world.patchkit.publish(secret, "1.3");
  await world.poll();
  await world.wait(16);
  expect(textsOf(world.publicChannel)[2]).toMatch(/1\.3 is out.*Windows, Linux/s);
  const { poll } = await lastHeardOf(world.services.db, "home", "patchkit:Frozen Peaks");
  expect(poll?.problem).toContain("does not know one of this game's app secrets");
});

test("by webhook alone, builds are gathered, a missing one delays only so long, and the order holds", async () => {
  const world = await studio();
  for (const system of SYSTEMS) await world.webhook("Peaks", `main-${system}`, 1, "1.0");
  expect(textsOf(world.publicChannel)).toEqual([
    expect.stringMatching(/Peaks 1\.0 is out.*\[Windows\]\(\S+win\S*, \[macOS\]\(\S+mac\S*, \[Linux\]/s),
  ]);
  await world.webhook("Peaks", "main-win", 2, "1.1");
  for (const system of SYSTEMS) await world.webhook("Peaks", `main-${system}`, 3, "1.2");
  await world.webhook("Peaks", "main-mac", 4, "1.3");
  await world.restart();
  await world.wait(14);
  expect(world.posted()).toEqual(["1.0", "1.1", "1.2"]);
  await world.wait(2);
  await world.webhook("Peaks", "main-win", 4, "1.3");
  expect([world.posted(), world.pings(), world.products()]).toEqual([
    ["1.0", "1.1", "1.2", "1.3"],
    4,
    ["patchkit:Peaks"],
  ]);
  expect((await world.seller.command("latest")).text).toMatch(/1\.3.*Windows, macOS/s);
});

test("a test channel goes to staff unless a route asks for it, by webhook and by poll", async () => {
  const world = await studio();
  const branches = ["beta", "alpha", "staging", "test", "dev", "nightly"];
  const [testers, everything] = [world.server.addChannel(), world.server.addChannel()];
  await world.seller.command("announce add", { channel: testers.id, branch: "nightly" });
  await world.seller.command("announce add", { channel: everything.id, event: "all" });
  for (const branch of branches) await world.webhook("Peaks", branch, 1, `2.0${branch}`);
  await world.webhook("Peaks", "beta", 2, "2.1", { "event.name": "version_processed" });
  expect((await world.seller.command("latest")).text).toContain("No release");
  await world.addApp("s", "nightly", "Peaks");
  world.patchkit.publish("s", "2.0nightly");
  await world.poll();
  world.patchkit.publish("s", "2.1nightly");
  await world.poll();
  await world.webhook("Alpha Strike", "main", 1, "1.0");
  expect(versionsIn(world.staffChannel)).toEqual([...branches.map((branch) => `2.0${branch}`), "2.1nightly", "1.0"]);
  expect([world.posted(), versionsIn(testers)]).toEqual([["1.0"], ["2.0nightly", "2.1nightly"]]);
  expect(everything.messages).toHaveLength(1);
  expect(world.home.products.map(({ id, url }) => [id, url])).toEqual([
    ["patchkit:Peaks", undefined],
    ["patchkit:Alpha Strike", expect.stringContaining("main")],
  ]);
});

test("two groups never share a product, and what was stored under a channel's name goes on matching", async () => {
  const world = await studio();
  const stored = ["main", "beta", "caves-win", "caves-mac"].map((name) => ({
    name,
    channel: world.server.addChannel(),
  }));
  await world.services.shops.edit("home", (settings) => {
    for (const { name } of stored) {
      const title = name.startsWith("caves") ? "Caves" : "Peaks";
      settings.products.push({ id: `patchkit:${name}`, title, url: `https://example.com/${title}-${name}` });
    }
  });
  for (const { name, channel } of stored)
    await world.seller.command("announce add", { channel: channel.id, product: `patchkit:${name}` });

  await world.webhook("Dunes", "main", 1, "7.0");
  await world.webhook("Peaks", "main", 1, "1.0");
  await world.webhook("Peaks", "beta", 1, "1.1b");
  await world.webhook("Dunes", "beta", 1, "7.1b");
  await world.webhook("Caves", "caves-win", 1, "3.0");
  await world.wait(16);
  await world.webhook("Caves", "caves-mac", 1, "3.0");
  expect(stored.map(({ channel }) => versionsIn(channel))).toEqual([["1.0"], ["1.1b"], ["3.0"], ["3.0"]]);
  expect(world.posted()).toEqual(["7.0", "1.0", "3.0"]);
  expect(world.products()).toEqual([...stored.map(({ name }) => `patchkit:${name}`), "patchkit:Dunes"]);
  expect((await world.seller.command("latest", { product: "patchkit:main" })).text).toContain("Peaks 1.0");
});

test("a late retry with no readable date goes to staff only", async () => {
  const world = await studio();
  await world.webhook("", "game", 5, "1.5");
  await world.webhook("", "game", 4, "1.4");
  expect([world.posted(), versionsIn(world.staffChannel)]).toEqual([["1.5"], ["1.5", "1.4"]]);
  expect((await world.seller.command("latest")).text).toContain("1.5");
});
