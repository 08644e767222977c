import { expect, test } from "vitest";
import type { BuyerPage } from "../../../src/marketplaces/buyer-lists.ts";
import type { BuyerList } from "../../../src/shops/buyer-list.ts";
import { advance, beginRound, flawIn, newList, newScan } from "../../../src/sync/poll/buyers/progress.ts";

/** The pages that one round reads, and the flaw that ended it. */
function round(list: BuyerList, pages: BuyerPage[], now: number) {
  const read: (number | string)[] = [];
  beginRound(list, now);
  do {
    const scan = list.scan ?? newScan(list);
    const index = Number(scan.cursor ?? 0);
    const flaw = flawIn(list, scan, pages[index]);
    if (flaw) return [...read, flaw];
    read.push(index);
    advance(list, scan, pages[index], { unseen: 0, doubtful: false }, now);
  } while (list.hurry);
  return read;
}

test("a list without a total is read past its first page only when that changes or a license runs out", () => {
  const license = { account: "a:1", owns: true, until: 500 };
  const pages: BuyerPage[] = [
    { access: [], sales: [], next: "1" },
    { access: [license], sales: [] },
  ];
  const list = newList(0);
  expect([1, 2, 500].map((now) => round(list, pages, now))).toEqual([[0, 1], [0], [0]]);
  license.owns = false;
  expect([501, 502].map((now) => round(list, pages, now))).toEqual([[0, 1], [0]]);
  pages[0].sales.push({ account: "a:2", at: 503 });
  expect([503, 504].map((now) => round(list, pages, now))).toEqual([[0, 1], [0]]);
});

test("a circle of any length is found within three laps, wherever it begins", () => {
  for (let length = 1; length <= 40; length++)
    for (let back = 0; back < length; back++) {
      const pages = Array.from({ length }, (_, index) => ({
        access: [{ account: `a:${index}`, owns: true }],
        sales: [],
        next: String(index + 1 < length ? index + 1 : back),
      }));
      const read = round(newList(0), pages, 0);
      expect(read.at(-1)).toMatch(/repeats/);
      expect(read.length).toBeLessThanOrEqual(3 * length + 1);
    }
});
