import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { Caller } from "../messages/interaction.ts";
import type { ServerView } from "../messages/servers.ts";
import { oneLine } from "../messages/text/characters.ts";
import { clip } from "../messages/text/shorten.ts";
import { removeRules } from "../roles/retire.ts";
import { addRule } from "../roles/rules.ts";
import { dangerOf, hierarchyProblem, obstacleTo } from "../roles/safety.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import { withTwins } from "../shops/joins.ts";
import { ANY_PRODUCT } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

/** Keeps a plan short enough to be read before it is carried out. */
export const MOST_PLANNED = 25;
const EVERYBODY = "Customer";
const EVERYBODY_NAMES = /^(verified )?(customer|buyer|client)s?$/;

export interface PlannedRole {
  product: string;
  name: string;
  /** The server's role of that name. Without one, a role is created. */
  roleId?: string;
}

const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}+]+/gu, " ")
    .trim() || name;

/** A rule for a role that was deleted, or is in another server, earns nothing. */
export function workingRules(shop: Shop, server: ServerView): Shop["roleRules"] {
  return shop.roleRules.filter(({ roleId }) => server.roles.some(({ id }) => id === roleId));
}

/** The roles that are still missing: one for every buyer, and one for each product. */
export function planRoles(shop: Shop, server: ServerView): { everybody: PlannedRole[]; each: PlannedRole[] } {
  const covered = new Set(workingRules(shop, server).flatMap(({ product }) => withTwins(shop, product)));
  const usable = server.roles.filter(({ id }) => !obstacleTo(server, shop.serverId, id) && !dangerOf(server, id));
  const plan = (product: string, name: string, fits: (name: string) => boolean): PlannedRole[] =>
    covered.has(product) ? [] : [{ product, name, roleId: usable.find((role) => fits(plain(role.name)))?.id }];
  const each = shop.products.flatMap(({ id, title }, index) => {
    if (shop.products.slice(0, index).some((earlier) => withTwins(shop, id).includes(earlier.id))) return [];
    const name = clip(oneLine(title), 100) || id;
    return plan(id, name, (other) => other === plain(name));
  });
  return {
    everybody: plan(ANY_PRODUCT, EVERYBODY, (name) => EVERYBODY_NAMES.test(name)),
    each: each.slice(0, MOST_PLANNED),
  };
}

/** Adds a rule, and drops those whose role is gone. */
export async function chooseRole(
  services: Services,
  shop: Shop,
  caller: Caller,
  product: string,
  roleId: string,
): Promise<Outcome> {
  const added = await addRule(services, shop, caller, { product, roleId });
  const server = shop.roleRules.length > 0 && added.status === "ok" ? await serverOf(services, shop) : undefined;
  if (server?.status !== "ok") return added;
  const working = workingRules(shop, server);
  for (const gone of new Set(shop.roleRules.filter((rule) => !working.includes(rule)).map((rule) => rule.roleId)))
    await removeRules(services, shop, { roleId: gone }, true);
  return added;
}

/** Carries out `planRoles`. What was done before a refusal stays, and is not done again. */
export async function makeRoles(
  services: Services,
  known: Shop,
  caller: Caller,
  which: readonly ("everybody" | "each")[],
): Promise<Outcome> {
  const lease = await services.database.tryLease(`make-roles:${known.id}`);
  if (!lease) return refused("The roles are being made right now. Wait a moment.");
  try {
    const shop = services.shops.get(known.id) ?? known;
    const server = await serverOf(services, shop);
    if (server.status === "refused") return server;
    // Asked first, so that no role is made for somebody who then may not use it.
    const problem = await hierarchyProblem(services, shop, server, caller, []);
    if (problem) return refusedBy(problem);
    const plan = planRoles(shop, server);
    // A product that is sold in two places gets one role.
    const made = new Map<string, string>();
    for (const { product, name, roleId } of which.flatMap((kind) => plan[kind])) {
      const id = roleId ?? made.get(plain(name));
      const role = id
        ? { status: "ok" as const, roleId: id }
        : await services.servers?.createRole(shop.serverId ?? "", name);
      if (role?.status !== "ok")
        return role?.status === "trouble" ? refusedBy(role.problem) : refused("The bot has left this server.");
      made.set(plain(name), role.roleId);
      const chosen = await chooseRole(services, services.shops.get(shop.id) ?? shop, caller, product, role.roleId);
      if (chosen.status === "refused") return chosen;
    }
    return { status: "ok" };
  } finally {
    await lease.release();
  }
}
