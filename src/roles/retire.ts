import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { allMembers, membersAfter } from "../customers/records.ts";
import type { Services } from "../services.ts";
import { rulesFor, twinsOf, withoutJoin } from "../shops/joins.ts";
import type { Retirement, RoleRule, Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { findRows } from "../storage/rows.ts";
import { requestAllRoles } from "./bulk.ts";
import { factsInBatches, forgetEndedRoles, GIVEN } from "./justified.ts";
import { endedBy, letGo } from "./let-go.ts";
import { withMember } from "./reconcile.ts";

// Settings and the ledger cannot share a commit. So the edit that removes a rule also notes what becomes of its roles,
// every reconciliation obeys that note, and it is dropped only when all members have been seen.

/** Removes the rules that match, and returns how many. With `keep`, members keep the roles and the bot lets go of them. */
export async function removeRules(
  services: Services,
  shop: Shop,
  match: Partial<RoleRule>,
  keep: boolean,
): Promise<number> {
  const matches = ({ product, roleId }: RoleRule): boolean =>
    (match.product ?? product) === product && (match.roleId ?? roleId) === roleId;
  const removed = await services.shops.edit(shop.id, (settings) => {
    const rules = settings.roleRules.filter(matches);
    settings.roleRules = settings.roleRules.filter((rule) => !matches(rule));
    if (rules.length > 0) settings.retiring.push({ id: randomUUID(), rules, keep });
    return rules.length;
  });
  await beginRetiring(services, shop);
  return removed;
}

/**
 * Takes a product and its rules out of settings that are being edited. `beginRetiring` follows the edit. A product that
 * it is joined with inherits the rules, which covered that one too.
 */
export function retireProduct(settings: Settings, product: string, keep: boolean): Retirement {
  const twins = twinsOf(settings, product);
  const rules = rulesFor(settings, product);
  const retirement = { id: randomUUID(), rules, product, twins, keep };
  settings.joined = withoutJoin(settings, product);
  settings.products = settings.products.filter(({ id }) => id !== product);
  const kept = settings.roleRules.filter((rule) => rule.product !== product);
  const inherited = twins
    .slice(0, 1)
    .flatMap((heir) =>
      rules
        .filter(
          (rule) =>
            rule.product === product && !kept.some((each) => each.product === heir && each.roleId === rule.roleId),
        )
        .map((rule) => ({ ...rule, product: heir })),
    );
  settings.roleRules = [...kept, ...inherited];
  if (rules.length > 0) settings.retiring = [...settings.retiring, retirement];
  return retirement;
}

/** How many members would lose a role if the product were removed. */
export async function countLosers(services: Services, shop: Shop, product: string): Promise<number> {
  const after = { ...shop };
  const retirement = retireProduct(after, product, false);
  if (retirement.rules.length === 0) return 0;
  const { db, clock } = services;
  let losers = 0;
  for await (const [memberIds, facts] of factsInBatches(db, shop, await allMembers(db, shop.id))) {
    const rows = await findRows(db, "justified_roles", { shop_id: shop.id, member_id: memberIds });
    const lost = endedBy(after, retirement, rows, facts, clock()).filter((row) => row.given !== GIVEN.found);
    losers += new Set(lost.map((row) => row.member_id)).size;
  }
  return losers;
}

/** A larger shop's members are left to the periodic work, so that whoever removed the rule gets an answer at once. */
const FEW_MEMBERS = 200;

export async function beginRetiring(services: Services, shop: Shop): Promise<void> {
  const some = await membersAfter(services.db, shop.id, "", FEW_MEMBERS + 1);
  if (some.length <= FEW_MEMBERS) await finishRetiring(services, shop);
}

/** Carries out what the settings note about removed rules. After a crash, it starts again without harm. */
export async function finishRetiring(services: Services, { id }: Shop): Promise<void> {
  const shop = services.shops.get(id);
  if (!shop?.retiring.length) return;
  for (const memberId of await allMembers(services.db, id)) {
    if (services.stopping.aborted) return;
    await withMember(services, shop, memberId, () => letGo(services, services.shops.get(id) ?? shop, memberId));
    await nextTurn();
  }
  await forgetEndedRoles(services.db, shop);
  await requestAllRoles(services, shop);
  const finished = new Set(shop.retiring.map((retirement) => retirement.id));
  await services.shops.edit(id, (settings) => {
    settings.retiring = settings.retiring.filter((retirement) => !finished.has(retirement.id));
  });
}
