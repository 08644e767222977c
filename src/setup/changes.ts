import { isDeepStrictEqual as same } from "node:util";
import { type AuditEntry, endingInChannel } from "../customers/audit-words.ts";
import { EVENT_KINDS, EVENTS, MARKETPLACES } from "../marketplaces/index.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import { destinationOf } from "../outbox/destination.ts";
import { ANY_PRODUCT } from "../shops/products.ts";
import type { RoleRule, Route, Settings, ShopProduct } from "../shops/settings.ts";

/** A sentence that holds no secret. It ends with the role or the channel, if there is one. */
type Change = Pick<AuditEntry, "detail" | "roleId">;

const say = (detail: string, roleId?: string): Change => ({ detail, roleId });
const turned = (what: string, on: boolean): Change => say(`${what} turned ${on ? "on" : "off"}`);
const channel = (what: string, id?: string, platform: Route["platform"] = "discord"): Change =>
  say(id ? endingInChannel(`The ${what} was set to`, destinationOf(platform, id)) : `The ${what} was cleared`);

function missingFrom<T>(list: T[], items: T[], keyOf: (item: T) => string = String): T[] {
  const keys = new Set(list.map(keyOf));
  return items.filter((item) => !keys.has(keyOf(item)));
}

function listChanges<T>(
  before: T[],
  after: T[],
  keyOf: (item: T) => string,
  words: (item: T, added: boolean) => Change,
): Change[] {
  return [
    ...missingFrom(after, before, keyOf).map((item) => words(item, false)),
    ...missingFrom(before, after, keyOf).map((item) => words(item, true)),
  ];
}

const verb = (added: boolean): string => (added ? "added" : "removed");

/** What the marketplace says of a product is not the seller's doing. */
const chosen = (product: ShopProduct) => ({
  name: product.ownTitle ? product.title : undefined,
  picture: product.ownPicture ? product.imageUrl : undefined,
  "public key": product.publicKey,
});

function productChanges(before: ShopProduct[], after: ShopProduct[]): Change[] {
  const earlier = new Map(before.map((product) => [product.id, chosen(product)]));
  const edits = after.flatMap((product) => {
    const [was, is] = [earlier.get(product.id), chosen(product)];
    const parts = (Object.keys(is) as (keyof typeof is)[]).filter((part) => was && was[part] !== is[part]);
    return parts.map((part) => say(`The ${part} of ${product.title} was changed`));
  });
  const words = ({ id, title }: ShopProduct, added: boolean) => say(`The product ${title} (${id}) was ${verb(added)}`);
  return [...listChanges(before, after, ({ id }) => id, words), ...edits];
}

function routeChanges(before: Route[], after: Route[]): Change[] {
  const words = ({ id, platform, channelId }: Route, what: string) =>
    say(endingInChannel(`The route ${id} was ${what} for`, destinationOf(platform, channelId)));
  const edited = after.filter((route) => before.some((was) => was.id === route.id && !same(was, route)));
  return [
    ...listChanges(
      before,
      after,
      ({ id }) => id,
      (route, added) => words(route, verb(added)),
    ),
    ...edited.map((route) => words(route, "changed")),
  ];
}

/** What staff would want to know of an edit. Every setting must be listed, so a new one cannot go unrecorded. */
export function changesBetween(before: Settings, after: Settings): Change[] {
  const title = (id: string): string =>
    id === ANY_PRODUCT
      ? "any product"
      : ([...after.products, ...before.products].find((each) => each.id === id)?.title ?? id);
  const ruleWords = ({ product, roleId }: RoleRule, added: boolean): Change =>
    say(`A rule was ${verb(added)}: owners of ${title(product)} get`, roleId);
  const describers: Record<keyof Settings, () => Change | Change[]> = {
    formatVersion: () => [],
    publicChannelId: () => channel("public channel", after.publicChannelId),
    staffChannelId: () => channel("staff channel", after.staffChannelId),
    warningChannel: () =>
      channel("channel for warnings", after.warningChannel?.channelId, after.warningChannel?.platform),
    feedOff: () =>
      listChanges(before.feedOff, after.feedOff, String, (kind, off) =>
        turned(`In the staff feed, ${kind} were`, !off),
      ),
    supportRoleId: () => say(`The support role was ${after.supportRoleId ? "set to" : "cleared"}`, after.supportRoleId),
    panel: () => say("The words of the buyers' panel were changed"),
    keyVerification: () => turned("Verification by key was", after.keyVerification),
    provisionalGrants: () => turned("Provisional grants were", after.provisionalGrants),
    publicRouteOff: () => turned("The public route was", !after.publicRouteOff),
    products: () => productChanges(before.products, after.products),
    joined: () =>
      listChanges(before.joined, after.joined, String, (ids, added) =>
        say(`${ids.map(title).join(" and ")} were ${added ? "joined" : "split"}`),
      ),
    roleRules: () =>
      listChanges(before.roleRules, after.roleRules, (rule) => `${rule.product} ${rule.roleId}`, ruleWords),
    withholdingRoles: () =>
      listChanges(before.withholdingRoles, after.withholdingRoles, String, (roleId, added) =>
        say(`Earned roles are ${added ? "now" : "no longer"} suspended by`, roleId),
      ),
    retiring: () =>
      missingFrom(before.retiring, after.retiring, ({ id }) => id)
        .filter(({ keep }) => keep)
        .map(() => say("Members were left the roles that the removed rules had earned")),
    routes: () => routeChanges(before.routes, after.routes),
    templates: () =>
      EVENT_KINDS.filter((kind) => before.templates[kind] !== after.templates[kind]).map((kind) =>
        say(`The template for ${EVENTS[kind].label} was ${after.templates[kind] === undefined ? "reset" : "changed"}`),
      ),
    secrets: () => [
      ...MARKETPLACES.flatMap(({ name, credentials }) =>
        credentials
          .filter((each) => !same(valuesOf(before.secrets, each), valuesOf(after.secrets, each)))
          .map(({ label }) => say(`A credential for ${name} was changed: ${label}`)),
      ),
      ...Object.keys({ ...before.secrets.appSecrets, ...after.secrets.appSecrets })
        .filter((id) => !same(before.secrets.appSecrets[id], after.secrets.appSecrets[id]))
        .map((id) => say(`The app secret of ${title(id)} was changed`)),
    ],
  };
  return (Object.keys(describers) as (keyof Settings)[])
    .filter((name) => !same(before[name], after[name]))
    .flatMap((name) => describers[name]());
}
