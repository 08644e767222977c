import { digest } from "../../../base/digest.ts";
import type { BuyerPage } from "../../../marketplaces/buyer-lists.ts";
import type { BuyerList, BuyerScan } from "../../../shops/buyer-list.ts";
import type { Taken } from "./page.ts";

// Where a scan goes next. Nothing here asks or stores anything.

/** A shorter list is simply read to its end whenever it changes. */
const LONG_LIST = 20;
/** One page of who owns it, and one of sales. */
const SHORT_LIST = 2;
const MOST_PAGES = 50_000;
const MOST_STALLS = 2;
/** Buyers come and go during a scan, so its rows need not add up exactly. */
const ENOUGH_OF_TOTAL = 0.9;

export const newList = (now: number): BuyerList => ({
  since: now,
  lastScanId: now,
  hurry: true,
  flaws: 0,
  stalls: 0,
});

export function newScan(list: BuyerList, thorough = false): BuyerScan {
  return { id: ++list.lastScanId, pages: 0, rows: 0, thorough };
}

export function startOver(list: BuyerList, thorough = false): void {
  Object.assign(list, { scan: newScan(list, thorough), hurry: true, owed: undefined });
}

/** An idle round reads the next page in turn if any page would show a change. Otherwise it keeps going back to the first. */
export function beginRound(list: BuyerList, now: number): void {
  const { scan, setAside } = list;
  list.setAside = undefined;
  if (list.hurry) return;
  if (list.endsAt !== undefined && now >= list.endsAt) startOver(list);
  else if (list.stalls >= MOST_STALLS) list.scan = undefined;
  else if (list.total === undefined) {
    // In a long list, every second round goes on with the later pages, where an old purchase would show as ended.
    const goesOn = setAside !== undefined && setAside.id > (list.whole?.id ?? 0);
    list.scan = goesOn ? setAside : undefined;
    if (!goesOn && (list.whole?.pages ?? 0) > SHORT_LIST) list.setAside = scan;
  }
}

export function digestOf({ access, sales, next }: BuyerPage): string {
  return digest(JSON.stringify(access.length + sales.length > 0 ? [access, sales] : [next]));
}

/** Says what is wrong with a page that cannot be part of a sound list. */
export function flawIn(list: BuyerList, scan: BuyerScan, page: BuyerPage): string | undefined {
  const rows = scan.rows + page.access.length;
  const { next, total } = page;
  const repeats = (next !== undefined && next === scan.cursor) || digestOf(page) === scan.landmark;
  if (repeats || scan.pages >= MOST_PAGES || (total !== undefined && rows > 2 * total + 1000))
    return "Its list of buyers repeats the same pages.";
  // A list that changed between two rounds is read again, and is not at fault.
  const changed = !list.hurry && scan.pages > 0 && total !== list.total;
  return next === undefined && !changed && rows < (total ?? 0) * ENOUGH_OF_TOTAL
    ? `Its list of buyers ended after ${rows} of ${total} rows.`
    : undefined;
}

/** Moves on past a page that was taken. True if that completes the scan. */
export function advance(list: BuyerList, scan: BuyerScan, page: BuyerPage, taken: Taken, now: number): boolean {
  const [first, content] = [scan.pages === 0, digestOf(page)];
  if (!list.hurry && !first) list.stalls = 0;
  if (!list.imported) for (const { at } of page.sales) list.newest = Math.max(list.newest ?? 0, at);
  const changed = page.total !== list.total || (first && content !== list.head) || taken.unseen > 0 || taken.doubtful;
  const stirred = changed && !list.hurry;
  if (stirred) {
    const grown = (page.total ?? 0) - (list.total ?? 0);
    list.hurry = true;
    list.owed = grown > 0 && (list.whole?.pages ?? 0) > LONG_LIST ? grown : undefined;
  }
  if (list.owed !== undefined) list.owed = taken.doubtful ? undefined : list.owed - taken.unseen;
  if (stirred && !first) {
    // The pages of earlier rounds are out of date.
    list.scan = undefined;
    return false;
  }

  if (first) Object.assign(list, { total: page.total, head: content });
  if (first && list.hurry && (list.endsAt ?? now) <= now) list.endsAt = undefined;
  for (const { owns, until } of page.access)
    if (owns && until !== undefined && until >= now) list.endsAt = Math.min(list.endsAt ?? until + 1, until + 1);
  scan.pages++;
  scan.failures = 0;
  scan.rows += page.access.length;
  scan.cursor = page.next;
  // Moving it at each power of two finds a circle of any length, with one page remembered.
  if (Number.isInteger(Math.log2(scan.pages))) scan.landmark = content;
  const complete = page.next === undefined;
  list.scan = complete ? undefined : scan;
  if (complete || (list.owed ?? 1) <= 0) Object.assign(list, { hurry: false, owed: undefined });
  return complete;
}
