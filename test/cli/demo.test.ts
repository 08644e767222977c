import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WEBHOOK_KINDS } from "../../src/marketplaces/samples.ts";
import { startOutside } from "../support/outside.ts";
import { launch } from "../support/process.ts";
import { visitorOf } from "../web/dashboard/visitor.ts";

/** Loaded into the demo. It notes the host of every fetch, and lets only loopback through. */
const WATCH = `const real = fetch;
globalThis.fetch = (url, init) => {
  const { hostname } = new URL(url);
  require("node:fs").appendFileSync("hosts.txt", hostname + "\\n");
  return hostname === "127.0.0.1" ? real(url, init) : Promise.reject(new Error("Not loopback"));
};`;

test("the demo announces each event once, fills its dashboard, calls no service and leaves nothing behind", async () => {
  const outside = await startOutside();
  onTestFinished(outside.close);
  const { folder } = outside;
  const TMPDIR = join(folder, "tmp");
  await Promise.all([mkdir(TMPDIR), writeFile(join(folder, "watch.cjs"), WATCH)]);
  const env = Object.assign({ TMPDIR, NODE_OPTIONS: "--require ./watch.cjs" }, ...Object.values(outside.env));
  const demo = launch(["--demo"], { env, cwd: folder });
  onTestFinished(async () => void (await demo.kill()));
  const visitor = visitorOf({ url: await demo.listening });
  await expect.poll(() => demo.output.stdout, { timeout: 90_000 }).toMatch(/token=\w{64}/);

  const [, ...parts] = demo.output.stdout.split("\n\n");
  const [hint, invitation] = parts.slice(WEBHOOK_KINDS.length);
  expect(parts.find((part) => part.startsWith("Refund"))).toMatch(/\n {2}.*lost .*Plugin owner/);
  expect(demo.output.stderr).toBe("");
  const overview = await visitor.enter(/http:\S+/.exec(invitation)?.[0] ?? "");
  expect(overview.words).toMatch(/Revenue \$\d.*Buyers who linked \d.*Released: Sample Plugin/);
  expect((await visitor.get("/?days=all")).words).toMatch(/Sales \d{3} /);
  expect((await visitor.get("/customers?state=linked")).words).toMatch(/\w+ on Polymart Sample .* @Customer/);
  const refunded = (await visitor.get("/customers?state=refunded")).hrefs.find((href) => href.includes("/member/"));
  const story = await visitor.get(refunded ?? "");
  expect(story.words).toMatch(/Refunded.* lost @.* got @/);
  expect((await visitor.get(story.all("img").at(-1)?.attribs.src ?? "")).text).toContain("<svg");
  expect((await visitor.get("/products/unproven?check=1")).words).toContain("6 members hold a role without proof");
  expect((await visitor.get("/settings/history")).words).toContain("A rule was added: owners of Sample Quests");
  expect((await visitor.get("/announcements")).words).toContain("#releases");
  const products = (await visitor.get("/events")).all("option").filter(({ attribs }) => attribs.value.includes(":"));
  expect(products.map(({ children }) => children[0].data)).toEqual(Array(4).fill(expect.stringMatching(/^Sample /)));
  for (const kind of WEBHOOK_KINDS) expect((await visitor.get(`/events?kind=${kind}`)).all("td"), kind).not.toEqual([]);
  await expect.poll(async () => (await visitor.get("/events/refused")).words).toContain("bad signature");
  expect((await visitor.post("/trace", { value: hint.split(" ").at(-1) ?? "" })).words).toContain("Traced to a buyer");

  expect((await visitor.post("/trace", { value: "SOME-KEY-123" })).words).toContain("Polymart is not answering");
  expect((await visitor.get("/?check=1")).words).toContain("The bot can give every role");
  const hosts = await readFile(join(folder, "hosts.txt"), "utf8");
  expect(new Set(hosts.trimEnd().split("\n"))).toEqual(new Set(["127.0.0.1"]));
  expect([...outside.polymart.requests, ...outside.discord.requests]).toEqual([]);
  expect(await demo.kill("SIGINT")).toBe(0);
  expect(await readdir(TMPDIR)).toEqual([]);
}, 120_000);
