import { EventEmitter } from "node:events";
import { type Outcome, type Refused, refused } from "../base/outcome.ts";
import type { Actor } from "../customers/audit.ts";
import { customerIdOf, type Profile, profilesOf } from "../customers/directory/profiles.ts";
import { grant } from "../customers/grants.ts";
import { recordLink, unlinkAccount } from "../customers/links.ts";
import { restore, revoke, revokeAccount } from "../customers/revocations.ts";
import { transfer } from "../customers/transfer.ts";
import { accountsIn } from "../marketplaces/accounts.ts";
import type { Trouble } from "../messages/servers.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { accountMarketplaces, accountNames, keepsAccounts } from "../shops/wording.ts";
import { linkAccount, refreshMember } from "../sync/members.ts";

/** What staff can do for a customer, from chat or from the dashboard. */
export type Change =
  | { action: "grant"; memberId: string; product: string; reason: string }
  | { action: "revoke"; memberId?: string; account?: string; product?: string; reason?: string }
  | { action: "restore"; memberId?: string; account?: string; product?: string }
  | { action: "link"; memberId: string; account: string }
  | { action: "unlink" | "recheck"; memberId: string }
  | { action: "transfer"; from: string; memberId: string };

/** `complete` is false if a marketplace was asked and gave no clear answer. */
export type Changed = Outcome<{ complete: boolean; troubles: Trouble[]; queued: boolean }>;

const OK = { status: "ok" } as const;

/** The one account that staff mean. Undefined if what they typed is none. */
export function accountMeant(shop: Shop, typed: string): string | Refused | undefined {
  const accounts = accountsIn(typed, accountMarketplaces(shop));
  if (accounts.length < 2) return accounts[0];
  return refused(
    `That number is a different person on each marketplace. Write ${accounts.join(" or ")}, or paste the address of their profile.`,
  );
}

export function accountToLink(shop: Shop, typed: string): string | Refused {
  if (!keepsAccounts(shop))
    return refused("This shop's buyers have no accounts to link. To give somebody a product, use /customer grant.");
  return (
    accountMeant(shop, typed) ?? refused(`Give a ${accountNames(shop)} user's number, or the address of their profile.`)
  );
}

/** Changes the records, asks the marketplace if the change calls for that, and brings the roles in line. */
export async function changeCustomer(services: Services, shop: Shop, change: Change, actor: Actor): Promise<Changed> {
  const outcome: Outcome<{ complete?: boolean }> =
    change.action === "link"
      ? await linkAccount(services, shop, change.memberId, change.account, actor)
      : change.action === "recheck"
        ? { ...OK, ...(await refreshMember(services, shop, change.memberId)) }
        : await changeRecords(services, shop, change, actor);
  if (outcome.status === "refused") return outcome;
  const done = { ...OK, complete: outcome.complete ?? true, troubles: [] as Trouble[], queued: false };
  for (const memberId of ["from" in change ? change.from : undefined, change.memberId]) {
    if (!memberId) continue;
    const { troubles, queuedMs } = await reconcile(services, shop, memberId);
    done.troubles.push(...troubles);
    done.queued ||= queuedMs !== undefined;
  }
  return done;
}

/** The part of a change that needs nobody outside. */
async function changeRecords(services: Services, shop: Shop, change: Change, actor: Actor): Promise<Outcome<object>> {
  switch (change.action) {
    case "grant":
      await grant(services, shop, change.memberId, change.product, { actor, reason: change.reason });
      return OK;
    case "revoke": {
      const decision = { actor, reason: change.reason || "no reason given" };
      return change.memberId
        ? revoke(services, shop, change.memberId, change.product, decision)
        : revokeAccount(services, shop, change.account ?? "", change.product, decision);
    }
    case "restore":
      return restore(services, shop, change, change.product, actor);
    case "link":
      return (await inShop(services, shop, (tx) => recordLink(tx, change.memberId, change.account, actor))) ?? OK;
    case "unlink":
      return (await unlinkAccount(services, shop, change.memberId, actor))
        ? OK
        : refused(`That member has no linked ${accountNames(shop)} account.`);
    case "transfer":
      return transfer(services, shop, change.from, change.memberId, actor);
    case "recheck":
      return OK;
  }
}

/** One person whom a change reaches. */
export interface Effect {
  before: Profile;
  after: Profile;
}

/** Carries what a rehearsal found out of the transaction that it ends. */
class Undo extends Error {
  readonly found: Profile[] | Refused;

  constructor(found: Profile[] | Refused) {
    super();
    this.found = found;
  }
}

/** Makes the change and rolls it back, so that what staff are asked to confirm cannot differ from what the rules do. */
export async function rehearse(
  services: Services,
  shop: Shop,
  change: Change,
  actor: Actor,
): Promise<Outcome<{ effects: Effect[] }>> {
  const { database, clock } = services;
  const touched = new Set<string>();
  const afters = await database
    .exclusively(`shop:${shop.id}`, async (db) => {
      const onStage: Services = {
        ...services,
        db,
        database: { ...database, db, exclusively: (_name, work) => work(db) },
        signals: new EventEmitter(),
        async relist(_tx, subjects) {
          for (const subject of subjects) touched.add(subject);
        },
      };
      const outcome = await changeRecords(onStage, shop, change, actor);
      if (outcome.status === "refused") throw new Undo(outcome);
      throw new Undo(await profilesOf(db, shop, clock(), [...touched].map(customerIdOf)));
    })
    .catch((error) => {
      if (error instanceof Undo) return error.found;
      throw error;
    });
  if (!Array.isArray(afters)) return afters;
  const effects: Effect[] = [];
  for (const after of afters) {
    const [before = after] = await profilesOf(services.db, shop, clock(), [after]);
    // An account that the change sets free was a part of its member, who has an effect of their own.
    if (before.side === after.side) effects.push({ before, after });
  }
  return { ...OK, effects };
}
