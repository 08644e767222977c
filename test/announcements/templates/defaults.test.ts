import { expect, test } from "vitest";
import { checkTemplate } from "../../../src/announcements/templates/check.ts";
import { renderAnnouncement } from "../../../src/announcements/templates/render.ts";
import { renderDiscord } from "../../../src/chat/discord/render.ts";
import { renderTerminal } from "../../../src/chat/terminal.ts";
import type { EventKind, KnownEvent } from "../../../src/marketplaces/events.ts";
import { EVENT_KINDS, EVENTS } from "../../../src/marketplaces/index.ts";
import { sampleEvent } from "../../../src/marketplaces/samples.ts";

const NOW = 1_709_265_176_000;
const real = (kind: EventKind, changes: object = {}) =>
  ({ ...sampleEvent(kind, NOW), test: false, ...changes }) as KnownEvent;
const shown = (event: KnownEvent) => renderTerminal(renderAnnouncement(event, { staff: true }, undefined).card);

test.each(EVENT_KINDS)("the default for %s passes the check and copes with missing values", (kind) => {
  expect(checkTemplate(EVENTS[kind].template, kind, NOW)).toBeUndefined();
  const bare = { product: { id: "polymart:1", title: "P" }, version: {}, previous: undefined, variables: {} };
  expect(shown(real(kind, bare))).not.toMatch(/undefined|null|NaN|\(\)|\*\*|→|Size|Version|no text/);
});

test("an update shows its versions, branch, size and changelog", () => {
  expect(shown(real("product.update"))).toMatch(
    /^Sample Plugin 2\.4\.0 is out\n {2}Faster shops and a search bar\n.*twice as fast.*\n(?:.*\n)+ {2}Version: 2\.3\.1 → 2\.4\.0 \| Branch: Release \| Size: 1\.5 MB \(\+83\.2 KB\)/,
  );
});

test("PatchKit's events show known issues, processing time and the error", () => {
  expect(shown(real("version_published"))).toContain("Size: 1.4 GB | Patch size: 86.2 MB | Known issues: Snow");
  expect(shown(real("version_processed"))).toContain("Processing time: 3 minutes 12 seconds");
  expect(shown(real("version_process_failed"))).toContain("Error: The uploaded archive is damaged");
});

test.each(["product.user.purchase", "product.user.purchaseRemoved", "product.user.firstDownload"] as const)(
  "%s names the buyer to staff only",
  (kind) => {
    const event = real(kind, { userId: "998877" });
    const sent = (staff: boolean) => {
      const { card } = renderAnnouncement(event, { staff, buyerName: "Alex", buyerMemberId: "4455" }, undefined);
      return JSON.stringify(renderDiscord([card]));
    };
    expect(sent(true)).toMatch(/\[Alex\]\(https:\/\/voxel\.shop\/user\/998877\).*<@4455>/);
    expect(sent(false)).not.toMatch(/Alex|998877|4455/);
    expect(shown(event)).toContain("Buyer: 998877");
  },
);

test.each(["a\n", "<li>a b</li>", "<b>a</b>b"])(
  "a huge changelog of %j is announced with a link to the rest",
  (piece) => {
    const event = real("product.update", { version: { changelog: piece.repeat(50_000) } });
    const { card } = renderAnnouncement(event, { staff: false }, undefined);
    expect(renderDiscord([card]).embeds[0]?.description).toMatch(/…\n\[Read more\]\(https:\/\/example\.com\//);
  },
);
