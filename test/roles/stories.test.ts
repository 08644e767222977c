import { expect, test } from "vitest";
import { Oracle } from "./model/oracle.ts";
import type { Step } from "./model/steps.ts";
import { play, retell } from "./model/stories.ts";

// Sequences that a short random search seldom reaches. Product 1 earns gold, and any product earns blue.

const BOTH = ["gold", "blue"];
const buy = (account: string, product = "1", hour = 0): Step => ({ kind: "purchase", account, product, hour });
const refund = (account: string, product = "1", hour = 1): Step => ({ kind: "refund", account, product, hour });
const link = (member: string, account: string): Step => ({ kind: "link", member, account });
const verify = (member: string, key: string): Step => ({ kind: "verify", member, key });
const grant = (member: string, product = "1"): Step => ({ kind: "grant", member, product });
const by = (member: string, kind: "unlink" | "staffUnlink" | "erase" | "revoke" | "restore"): Step => ({
  kind,
  member,
});

/** `ends` names those who have a role in the end. */
function story(name: string, steps: Step[], ends: Record<string, string[]>, { hasApiKey = false } = {}) {
  test(name, async () => {
    const oracle = new Oracle(hasApiKey);
    for (const step of steps) oracle.apply(step);
    expect(oracle.roles()).toEqual({ ann: [], bob: [], cat: [], ...ends });
    const failure = await play(steps, hasApiKey, 3000);
    expect(failure?.problem, failure && retell(failure)).toBeUndefined();
  });
}

story(
  "a refund made while a product was out of the shop earns no role when it comes back",
  [
    ...[buy("7"), link("ann", "7"), buy("8"), link("bob", "8")],
    { kind: "removeProduct", product: "1", keep: false },
    refund("7"),
    { kind: "addProduct", product: "1" },
  ],
  { bob: ["blue"] },
  { hasApiKey: true },
);

story(
  "a transfer that brings a key and a refunded account together ends the key",
  [
    buy("8"),
    link("ann", "8"),
    refund("8"),
    verify("bob", "Loose-Key-1"),
    { kind: "transfer", member: "ann", to: "bob" },
  ],
  {},
);

story(
  "restoring one member leaves the bar that another has since brought on their former account",
  [
    ...[buy("7"), link("ann", "7"), by("ann", "revoke"), by("ann", "restore"), by("ann", "unlink")],
    ...[link("bob", "7"), by("bob", "revoke"), by("bob", "unlink"), by("ann", "restore"), link("cat", "7")],
  ],
  {},
);

story(
  "a role that ended and was earned again during a mute is the bot's to take with its rule",
  [
    { kind: "giveByHand", member: "ann", role: "gold" },
    ...[grant("ann"), by("ann", "revoke")],
    { kind: "mute", member: "ann", on: true },
    grant("ann"),
    { kind: "mute", member: "ann", on: false },
    { kind: "removeRule", product: "1", role: "gold", keep: false },
  ],
  { ann: ["blue"] },
);

story(
  "a buyer's keys serve one member: the first to enter one, or the buyer while they are linked",
  [verify("ann", "Sevens-Key-A"), verify("bob", "Sevens-Key-B"), link("cat", "7"), by("cat", "unlink")],
  { ann: BOTH },
);

story(
  "a barred account's keys count for nobody",
  [buy("7"), link("ann", "7"), by("ann", "revoke"), by("ann", "unlink"), verify("bob", "Sevens-Key-A")],
  {},
);

story(
  "erasure ends grants, and frees neither a refunded key nor a downloaded one",
  [
    ...[verify("ann", "Loose-Key-1"), link("ann", "8"), buy("8"), by("ann", "unlink"), refund("8"), grant("ann", "2")],
    ...[by("ann", "erase"), verify("bob", "Loose-Key-1")],
    ...[link("cat", "7"), by("cat", "erase"), verify("bob", "Sevens-Key-A")],
  ],
  {},
);

story(
  "revoking and restoring one product leave the other alone",
  [
    ...[buy("7"), buy("7", "2"), link("ann", "7")],
    { kind: "revoke", member: "ann", product: "1" },
    { kind: "revoke", member: "ann", product: "2" },
    { kind: "restore", member: "ann", product: "2" },
  ],
  { ann: ["blue"] },
);

story(
  "a revocation spares a former account that another member has linked, and one that staff linked by mistake",
  [
    ...[buy("7"), buy("8"), link("ann", "7"), by("ann", "unlink"), link("bob", "7")],
    { kind: "staffLink", member: "ann", account: "8" },
    ...[by("ann", "staffUnlink"), verify("ann", "Loose-Key-1"), by("ann", "revoke"), link("cat", "8")],
  ],
  { bob: BOTH, cat: BOTH },
);

story(
  "a member who undoes a link that staff made leaves their bar on the account",
  [
    ...[buy("8"), verify("ann", "Loose-Key-1"), by("ann", "revoke")],
    { kind: "staffLink", member: "ann", account: "8" },
    ...[by("ann", "unlink"), link("bob", "8")],
  ],
  {},
);

story(
  "a key stays tied to the account that downloaded it when staff take back a link",
  [
    ...[buy("7"), verify("ann", "Sevens-Key-A")],
    { kind: "staffLink", member: "ann", account: "7" },
    ...[by("ann", "staffUnlink"), refund("7")],
  ],
  {},
);

story(
  "a role that another rule still gives stays in the bot's hands when one rule goes",
  [
    { kind: "addRule", product: "2", role: "gold" },
    { kind: "giveByHand", member: "ann", role: "gold" },
    ...[grant("ann"), grant("ann", "2"), grant("bob"), by("bob", "revoke")],
    { kind: "removeRule", product: "1", role: "gold", keep: false },
    { kind: "giveByHand", member: "bob", role: "gold" },
    by("ann", "revoke"),
  ],
  {},
);

story(
  "an old purchase or refund that arrives late changes nothing",
  [
    buy("7", "1", 2),
    link("ann", "7"),
    refund("7", "1", 3),
    refund("7", "1", 1),
    buy("8", "1", 2),
    link("bob", "8"),
  ].concat(refund("8", "1", 1), buy("8", "1", 0)),
  { bob: BOTH },
);

story(
  "a key whose holder linked its buyer's account ends with the refund, even after they unlink",
  [buy("8"), verify("ann", "Loose-Key-1"), link("ann", "8"), by("ann", "unlink"), refund("8")],
  {},
);
