import { describe, expect, test } from "vitest";
import { DATABASES } from "../../support/databases.ts";
import { testUnless } from "../../support/skips.ts";
import { polymartBody, request, seconds, signed } from "../../support/webhooks.ts";
import { startWorld } from "../../support/world.ts";
import { signedIn } from "./visitor.ts";

const idsOn = ({ hrefs }: { hrefs: string[] }) =>
  hrefs.flatMap((href) => /^\/events\/(\d+)$/.exec(href)?.[1] ?? []).map(Number);
const countdown = (from: number, to: number) => Array.from({ length: from - to + 1 }, (_, nth) => from - nth);

describe.for(DATABASES)("on %s", ([database, skip]) => {
  testUnless(skip)("events can be filtered, and paged both ways without a gap", async () => {
    const world = await startWorld({ database, using: ["webhooks"] });
    for (let user = 1; user <= 44; user++)
      await world.send.polymart("purchase", { user, product: user % 2 ? "1" : "2" });
    await world.send.polymart("refund", { user: 3 });
    await world.idle();
    const visitor = await signedIn(world);
    const first = await visitor.get("/events");
    const second = await visitor.get(first.link("next") ?? "");
    const third = await visitor.get(second.link("next") ?? "");
    expect([first, second, third].flatMap(idsOn)).toEqual(countdown(45, 1));
    expect([first.link("prev"), third.link("next")]).toEqual([undefined, undefined]);
    expect(idsOn(await visitor.get(third.link("prev") ?? ""))).toEqual(idsOn(second));

    expect(idsOn(await visitor.get("/events?kind=product.user.purchaseRemoved"))).toEqual([45]);
    expect(idsOn(await visitor.get("/events?user=https://voxel.shop/user/3&kind=&product="))).toEqual([45, 3]);
    const even = await visitor.get("/events?product=polymart:2");
    expect(idsOn(await visitor.get(even.link("next") ?? ""))).toEqual([4, 2]);
    expect((await visitor.get("/events?kind=ping")).words).toContain("No event matches");
    for (const query of ["after=1e99", "before=-1", "kind=%00&user=%00", "kind=a&kind=b", "after=999999999999999"])
      expect((await visitor.get(`/events?${query}`)).status, query).toBe(200);
    for (const id of ["46", "x", "999999999999999"]) expect((await visitor.get(`/events/${id}`)).status).toBe(404);
  });

  testUnless(skip)("the overview counts each day and product, within the chosen period", async () => {
    const world = await startWorld({ database, using: ["webhooks"] });
    const daysAgo = (days: number) => seconds(-days * 86_400);
    await world.send.polymart("purchase", { user: 1, time: daysAgo(2) });
    await world.send.polymart("purchase", { user: 2, time: daysAgo(2) });
    await world.send.polymart("download", { user: 2, time: daysAgo(2) });
    await world.send.polymart("refund", { user: 1, product: "2", time: daysAgo(20) });
    await world.send.polymart("purchase", { user: 1, product: "2", time: daysAgo(60) });
    await world.idle();
    const visitor = await signedIn(world);
    const totals = async (query: string) => (await visitor.get(`/?${query}`)).textOf("dd").map(Number);
    expect(await totals("")).toEqual([2, 1, 1]);
    expect(await totals("days=7")).toEqual([2, 0, 1]);
    expect(await totals("days=90&product=polymart:2")).toEqual([1, 1, 0]);
    const overview = await visitor.get("/");
    const day = new Date(daysAgo(2) * 1000).toLocaleDateString("en", {
      month: "short",
      day: "numeric",
      timeZone: "UTC",
    });
    expect(overview.textOf("title")).toContain(`${day}: 2 purchases, 0 refunds, 1 first download`);
    expect(overview.textOf("tr").slice(-2)).toEqual(["Plugin 1201", "Plugin 2010"]);
  });

  testUnless(skip)("a failed message says why, and goes out when its route is mended and it is replayed", async () => {
    const world = await startWorld({ database });
    const [doomed, next] = [world.server.addChannel(), world.server.addChannel()];
    await world.seller.command("announce add", { channel: doomed.id, event: "all" });
    doomed.delete();
    for (const user of [1, 2, 3]) await world.send.polymart("purchase", { user });
    await world.idle();
    const visitor = await signedIn(world);
    expect((await visitor.get("/")).words).toContain("3 messages could not be posted");
    const list = await visitor.get("/events/failed");
    expect(idsOn(list)).toEqual([3, 2, 1]);
    expect(list.textOf("a")).toContain("Failed 3");
    expect(list.words).toContain("Event 3 Purchase, Plugin 1");
    const event = await visitor.get("/events/1");
    const failed = await world.services.db
      .selectFrom("deliveries")
      .selectAll()
      .where("state", "=", "failed")
      .orderBy("id")
      .executeTakeFirstOrThrow();
    const { cause, fix } = JSON.parse(failed.problem ?? "");
    expect(fix).toContain("with /setup channels");
    for (const words of ["Failed", cause, "in Settings → Channels", '"event": "product.user.purchase"'])
      expect(event.words).toContain(words);

    const route = { platform: "discord", channel: next.id, event: "all" };
    await visitor.submit(`/announcements/routes/${world.home.routes[0].id}`, route);
    expect((await visitor.submit(`/deliveries/${failed.id}/replay`, { from: "1" })).textOf("h1")).toEqual(["Purchase"]);
    await world.idle();
    expect(next.messages).toHaveLength(1);
    expect((await visitor.submit("/deliveries/replay")).words).toContain("Sending 2 messages again");
    await world.idle();
    expect(next.messages).toHaveLength(3);
  });
});

test("refused requests are counted by reason, and pointed out on the list of events", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const visitor = await signedIn(world);
  for (const _ of [1, 2, 3])
    await request(`${world.url}/webhooks/polymart/home`, signed(polymartBody("ping"), "wrong"));
  await expect.poll(async () => (await visitor.get("/events")).words).toContain("Refused 3 Polymart webhooks");
  for (const path of ["/events/refused", "/"])
    expect((await visitor.get(path)).words).toContain("its own webhook secret: add this one in Settings → Polymart or");
});

test("waiting messages are listed, and the overview leaves the network checks for a second request", async () => {
  const world = await startWorld();
  const visitor = await signedIn(world);
  world.discord.fault = () => "500";
  await world.send.polymart("purchase");
  await expect.poll(async () => (await visitor.get("/events/waiting")).words).toMatch(/Event 1.*#staff.*Next try at/);
  const asked = world.polymart.requests.length;
  const overview = await visitor.get("/");
  expect(overview.hrefs).toContain("/?check=1#connections");
  expect(world.polymart.requests).toHaveLength(asked);
  world.discord.fault = undefined;
  expect((await visitor.get("/?check=1")).words).toContain("The bot can post in #staff");
});

test("every page of a new shop says what to do next", async () => {
  const visitor = await signedIn(await startWorld({ using: [] }));
  const advice = {
    "/": "Copy .env.example to .env",
    "/events": "shopbell simulate update",
    "/events/failed": "No failed messages",
    "/events/waiting": "No waiting messages",
    "/events/refused": "check the webhook's URL",
    "/announcements": "Connect Discord or Slack first",
    "/announcements/routes/new": "There is nowhere to post yet",
    "/customers": "No buyers yet",
    "/customers?list=member": "the panel for buyers",
    "/trace": "External API placeholder",
  };
  for (const [path, words] of Object.entries(advice)) expect((await visitor.get(path)).words).toContain(words);
});
