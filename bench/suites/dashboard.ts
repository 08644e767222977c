import { ORDERS } from "../../src/customers/directory/browse.ts";
import type { Outside } from "../../test/support/outside.ts";
import { launch } from "../../test/support/process.ts";
import { fetchOk, startBot } from "../support/bot.ts";
import { own, standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { addCustomers, addDownloads, addEvents, addUnlinkedBuyers, addYears } from "../support/history.ts";
import { megabytesOf } from "../support/machine.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { median, millisecondsOf } from "../support/timing.ts";

const EVENTS = 100_000;
const CUSTOMERS = 100_000;
const LINKED = 60_000;
/** Of the linked, who are in the server when it is searched. */
const MEMBERS = 20_000;
const VISITS = 20;
const LIMIT_MS = 100;
const { userId, memberId } = buyerNumber(CUSTOMERS / 2);
const STATES = ["", "active", "linked", "unlinked", "refunded", "revoked", "granted"];

interface Page {
  name?: string;
  path: string;
  /** Posted to the page. */
  form?: Record<string, string>;
  /** Shows that the answer is the page that was meant. */
  expected: string;
}

const PAGES: Page[] = [
  { path: "/", expected: "Plugin 1" },
  { name: "Overview, a year", path: "/?days=365", expected: "Previous period" },
  { name: "Overview, all time", path: "/?days=all", expected: "60,000 of 100,000" },
  { name: "Overview, all time of one product", path: "/?days=all&product=polymart:1", expected: "Released" },
  { path: "/events", expected: `/events/${EVENTS}"` },
  { name: "Events of one buyer", path: `/events?user=${userId}`, expected: `/events/${CUSTOMERS / 2}"` },
  { name: "Events, by a filter that none matches", path: "/events?kind=ping", expected: "No event matches" },
  { name: "Events, 99,000 back", path: "/events?after=1000", expected: '/events/999"' },
  { name: "One event", path: `/events/${CUSTOMERS / 2}`, expected: userId },
  { path: "/announcements", expected: "Purchase" },
  { path: "/customers", expected: "100,000 customers" },
  { name: "Customers, halfway through", path: `/customers?sort=name&after=member:${memberId}`, expected: 'rel="prev"' },
  { name: "One customer", path: `/customers/user/${userId}`, expected: `buyer${userId}` },
  { name: "What a revocation would do", path: `/customers/member/${memberId}/revoke`, form: {}, expected: "Loses" },
  { name: "Customers, by a name that all match", path: "/customers", form: { search: "buyer" }, expected: "closest" },
  { path: "/products", expected: "Plugin 1" },
  { name: "One product", path: "/products/polymart:1", expected: "by purchase, key or grant" },
  {
    name: "Removing a product, before its count",
    path: "/products/polymart:1/remove",
    expected: "Nothing has changed",
  },
  { path: "/products/new", expected: "Find and add them" },
  { path: "/products/roles", expected: "Any product" },
  { name: "Without proof, before its list", path: "/products/unproven", expected: "Look through the server" },
  { path: "/settings", expected: "Staff feed" },
  { path: "/settings/history", expected: "Who changed what" },
  { name: "A marketplace's settings", path: "/settings/marketplaces/polymart", expected: "API keys" },
  { name: "The template editor", path: "/announcements/templates/product.update", expected: "Sample Plugin" },
  { path: "/trace", expected: 'type="file"' },
];

export async function dashboard(postgres?: string): Promise<Figure[]> {
  const outside = await standIns();
  const roleId = await seed(
    outside,
    (seeding) => addEvents(seeding, EVENTS, CUSTOMERS),
    (seeding) => addCustomers(seeding, LINKED),
    (seeding) => addUnlinkedBuyers(seeding, LINKED, CUSTOMERS - LINKED),
    addYears,
    (seeding) => addDownloads(seeding, CUSTOMERS),
  );
  if (postgres) await moveToPostgres(outside, postgres);
  const unproven = await listUnproven(outside, roleId);
  return [...(await measure(outside, roleId)), unproven];
}

/** In a bot of its own, since a start in so large a server would disturb the other figures. */
async function listUnproven(outside: Outside, roleId: string): Promise<Figure> {
  const customers = Array.from({ length: MEMBERS }, (_, n) => buyerNumber(n));
  const members = [
    ...customers.map((each) => ({ id: each.memberId, nick: `Member${each.userId}` })),
    ...Array.from({ length: 100 }, () => ({})),
  ].map((member) => outside.server.addMember({ ...member, roleIds: [roleId] }));
  const { url, pid, stop } = await startBot(outside, ["discord"]);
  const headers = { cookie: await signIn(outside, url) };
  const value = await millisecondsOf(async () => {
    const page = await fetchOk(`${url}/products/unproven?check=1`, { headers });
    if (!page.includes("100 members hold")) throw new Error("The holders without proof were not found.");
  });
  const note = `peak memory ${amount(megabytesOf(pid, "peak"), "MB")}`;
  await stop();
  for (const member of members) member.leave();
  return { name: "Listing the holders without proof, after its page is shown", value, unit: "ms", note };
}

async function measure(outside: Outside, roleId: string): Promise<Figure[]> {
  const { url } = await startBot(outside, ["discord", "slack", "apiKey"]);
  const headers = { cookie: await signIn(outside, url) };

  async function timesOf({ path, form, expected }: Page, visits: number): Promise<number[]> {
    const post = form && postOf({ ...form, csrf: formTokenIn(await fetchOk(url + path, { headers })) });
    async function visit(): Promise<void> {
      const page = await fetchOk(url + path, { headers, ...post });
      if (!page.includes(expected)) throw new Error(`${path} does not show ${expected}.`);
    }
    const times: number[] = [];
    for (let n = 0; n < visits; n++) times.push(await millisecondsOf(visit));
    return times;
  }

  const measured = new Map<string, number[]>();
  for (const page of PAGES) measured.set(page.name ?? `\`${page.path}\``, await timesOf(page, VISITS));
  for (const sort of Object.keys(ORDERS)) {
    const times: number[] = [];
    for (const filter of STATES.flatMap((state) => [`state=${state}`, `state=${state}&product=polymart:1`]))
      times.push(...(await timesOf({ path: `/customers?sort=${sort}&${filter}`, expected: `${sort}" selected` }, 3)));
    measured.set(`Customers, \`${sort}\` with every filter`, times);
  }
  const [counting = Number.NaN] = await timesOf(
    { path: "/products/polymart:1/remove?check=1", expected: "would lose" },
    1,
  );
  // Last, and once, since it leaves a role job for every member.
  const rules = `${url}/products/roles`;
  const rule = { product: "polymart:1", role: roleId, csrf: formTokenIn(await fetchOk(rules, { headers })) };
  measured.set("Saving a role rule", [await millisecondsOf(() => fetch(rules, { headers, ...postOf(rule) }))]);
  const removal = () => fetch(`${rules}/remove`, { headers, ...postOf({ ...rule, roles: "take" }) });
  measured.set("Removing a role rule", [await millisecondsOf(removal)]);
  const history = await fetchOk(`${url}/settings/history`, { headers });
  if (!history.includes("A rule was added") || !history.includes("A rule was removed"))
    throw new Error("The role rule was not saved and removed.");
  return [
    ...summaryOf(measured),
    { name: "Counting who would lose a role, after its page is shown", value: counting, unit: "ms" },
  ];
}

/** The slowest page, and any other that misses. BENCH_EVERY_PAGE=1 lists them all. */
function summaryOf(measured: Map<string, number[]>): Figure[] {
  const pages = [...measured].map(([name, times]) => figureOf(name, times));
  const slowest = pages.reduce((worst, page) => (page.value > worst.value ? page : worst));
  const note = `medians ${spread([...measured.values()].map(median), "ms")}`;
  return [
    { ...slowest, name: `Slowest visit to any of ${pages.length} pages`, note },
    ...pages.filter((page) => process.env.BENCH_EVERY_PAGE || page === slowest || page.value > LIMIT_MS),
  ];
}

function figureOf(name: string, times: number[]): Figure {
  const note = `median ${amount(median(times), "ms")}`;
  return { name: `${name}, slowest`, value: Math.max(...times), unit: "ms", atMost: LIMIT_MS, note };
}

/** Follows the link from `shopbell dashboard` as a browser would, and returns the session's cookie. */
async function signIn(outside: Outside, url: string): Promise<string> {
  const command = launch(["dashboard"], { env: outside.env.base, cwd: outside.folder });
  own(command.child);
  await command.exited;
  const token = /token=(\w+)/.exec(command.output.stdout)?.[1];
  if (!token) throw new Error(`shopbell dashboard printed no link:\n${command.output.stderr}`);
  const landing = await fetch(`${url}/sign-in?token=${token}`);
  const post = postOf({ token, csrf: formTokenIn(await landing.text()) });
  return cookiesOf(await fetch(`${url}/sign-in`, { ...post, headers: { cookie: cookiesOf(landing) } }));
}

function postOf(fields: Record<string, string>): RequestInit {
  return { method: "POST", body: new URLSearchParams(fields), redirect: "manual" };
}

function formTokenIn(page: string): string {
  return /name="csrf" value="([^"]+)"/.exec(page)?.[1] ?? "";
}

function cookiesOf({ headers }: Response): string {
  return headers
    .getSetCookie()
    .map((cookie) => cookie.split(";")[0])
    .join("; ");
}
