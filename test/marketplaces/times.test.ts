import { expect, it } from "vitest";
import { readTime } from "../../src/marketplaces/times.ts";

const NOW = Date.UTC(2026, 5, 1);

it.each([
  "1769853600",
  "1769853600000",
  "2026-01-31 10:00:00 UTC",
  "2026-01-31 11:00:00 +0100",
  "2026-01-31T05:00:00.000-05:00",
  "2026-01-31T10:00:00Z",
  "2026-01-31T10:00:00",
  "2026/01/31 10:00",
  "Sat, 31 Jan 2026 10:00:00 GMT",
  "January 31, 2026 10:00",
])("reads %s", (written) => {
  expect(readTime(written, NOW)).toBe(Date.UTC(2026, 0, 31, 10));
});

it.each(["", "0", "yesterday", "Build 7", "01/02/2026", "2026-13-45", "2999-01-01"])(
  "makes no guess at %j",
  (written) => {
    expect(readTime(written, NOW)).toBeUndefined();
  },
);
