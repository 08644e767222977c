import type { Outside } from "../../test/support/outside.ts";
import { launch } from "../../test/support/process.ts";
import { fetchOk, startBot } from "../support/bot.ts";
import { own, standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { addCustomers, addDownloads, addEvents } from "../support/history.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { median, millisecondsOf } from "../support/timing.ts";

const EVENTS = 100_000;
const CUSTOMERS = 50_000;
const VISITS = 20;
const { userId } = buyerNumber(CUSTOMERS / 2);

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
  { path: "/events", expected: `/events/${EVENTS}"` },
  { name: "Events of one buyer", path: `/events?user=${userId}`, expected: `/events/${CUSTOMERS / 2}"` },
  { name: "Events, by a filter that none matches", path: "/events?kind=ping", expected: "No event matches" },
  { name: "Events, 99,000 back", path: "/events?after=1000", expected: '/events/999"' },
  { name: "One event", path: `/events/${CUSTOMERS / 2}`, expected: userId },
  { path: "/announcements", expected: "Purchase" },
  { path: "/customers", expected: `buyer${buyerNumber(0).userId}` },
  { name: "One customer", path: `/customers/user/${userId}`, expected: `buyer${userId}` },
  { name: "Customers, by a name that all match", path: "/customers", form: { search: "buyer" }, expected: "closest" },
  { path: "/trace", expected: 'type="file"' },
];

export async function dashboard(): Promise<Figure[]> {
  const outside = await standIns();
  await seed(
    outside,
    (seeding) => addEvents(seeding, EVENTS, CUSTOMERS),
    (seeding) => addCustomers(seeding, CUSTOMERS),
    (seeding) => addDownloads(seeding, CUSTOMERS),
  );
  const { url } = await startBot(outside, ["discord", "slack", "apiKey"]);
  const headers = { cookie: await signIn(outside, url) };

  const figures: Figure[] = [];
  for (const { path, name = `\`${path}\``, form, expected } of PAGES) {
    const post = form && postOf({ ...form, csrf: formTokenIn(await fetchOk(url + path, { headers })) });
    async function visit(): Promise<void> {
      const page = await fetchOk(url + path, { headers, ...post });
      if (!page.includes(expected)) throw new Error(`${path} does not show ${expected}.`);
    }
    const times: number[] = [];
    for (let n = 0; n < VISITS; n++) times.push(await millisecondsOf(visit));
    const note = `median ${amount(median(times), "ms")}`;
    figures.push({ name: `${name}, slowest`, value: Math.max(...times), unit: "ms", atMost: 100, note });
  }
  return figures;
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
