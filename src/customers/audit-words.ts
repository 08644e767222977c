import { accountLink } from "../marketplaces/accounts.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { RichText, Span } from "../messages/card.ts";
import { member, rich, role } from "../messages/text/rich.ts";
import { mentionOf } from "../outbox/destination.ts";
import { titleOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { AuditTable } from "../storage/tables.ts";

interface Words {
  who: Span;
  user: Span;
  product: string;
  role: Span;
  hasRole: boolean;
  detail: string;
  marketplace: string;
}

/** A detail whose channel is shown by the name that it has when it is read. */
export const endingInChannel = (words: string, destination: string): string => `${words} <${destination}>`;

function withChannel(detail: string): RichText {
  const [, words, destination] = /^(.*) <((?:discord|slack):[^<>]+)>$/.exec(detail) ?? [];
  return destination ? rich`${words} ${mentionOf(destination)}` : rich`${detail}`;
}

const SENTENCES = {
  linked: (w: Words) => rich`${w.who} was linked to ${w.user}`,
  unlinked: (w: Words) => rich`${w.who} was unlinked from ${w.user}`,
  claimed: (w: Words) => rich`${w.who} claimed the key ${w.detail} for **${w.product}**`,
  "claimed-provisionally": (w: Words) =>
    rich`${w.who} claimed the key ${w.detail} for **${w.product}** provisionally, because ${w.marketplace} is down`,
  "key-confirmed": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** was confirmed`,
  "key-lapsed": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** no longer counts`,
  "purchase-lapsed": (w: Words) => rich`${w.marketplace} says that ${w.who} no longer owns **${w.product}**`,
  "purchase-reinstated": (w: Words) => rich`${w.marketplace} says that ${w.who} owns **${w.product}** again`,
  "purchase-overtaken": (w: Words) =>
    rich`A purchase of **${w.product}** by ${w.who} arrived late. It has been refunded since, so it earns no role`,
  "key-released": (w: Words) => rich`The key ${w.detail} of ${w.who} for **${w.product}** was released`,
  granted: (w: Words) => rich`${w.who} was granted **${w.product}**: ${w.detail}`,
  revoked: (w: Words) => rich`**${w.product}** was revoked from ${w.who}: ${w.detail}`,
  restored: (w: Words) => rich`**${w.product}** was restored to ${w.who}`,
  "transferred-out": (w: Words) => rich`${w.who} handed all purchases and keys to another account`,
  "transferred-in": (w: Words) => rich`${w.who} received all purchases and keys of another account`,
  "role-given": (w: Words) => rich`${w.who} got ${w.role}`,
  "role-removed": (w: Words) => rich`${w.who} lost ${w.role}${w.detail && ` (${w.detail})`}`,
  "role-withheld": (w: Words) => rich`${w.role} is withheld from ${w.who}, who has a role that suspends it`,
  "unproven-removed": (w: Words) => rich`Roles are being removed from ${w.detail} who did not link by the date`,
  "setting-changed": (w: Words) => (w.hasRole ? rich`${w.detail} ${w.role}` : withChannel(w.detail)),
  erased: () => rich`A member had their data erased`,
} satisfies Record<string, (words: Words) => RichText>;

/** `discord:<id>`, `slack:<id>` or `operator`. */
export type Actor = string;

export interface AuditEntry {
  action: keyof typeof SENTENCES;
  memberId?: string;
  account?: string | null;
  product?: string;
  roleId?: string;
  actor?: Actor;
  detail?: string;
}

export function describeAudit(shop: Shop, row: Omit<AuditTable, "id" | "awaits_summary">): RichText {
  const user = accountLink(row.account ?? "");
  const sentence = SENTENCES[row.action as AuditEntry["action"]]({
    who: row.member_id ? member(row.member_id) : row.account ? user : { text: "an erased member" },
    user,
    product: titleOf(shop, row.product ?? ""),
    role: roleMention(shop, row.role_id ?? ""),
    hasRole: row.role_id !== null,
    detail: row.detail ?? "",
    marketplace: marketplaceOf(row.product ?? "").name,
  });
  return row.actor ? rich`${sentence} (by ${actorSpan(row.actor)})` : sentence;
}

function actorSpan(actor: Actor): Span {
  const [platform, id] = actor.split(":");
  return id ? { mention: platform === "slack" ? "slack-user" : "member", id } : { text: `the ${actor}` };
}

/** Slack and the terminal show the name that the role had when its newest rule was added. */
export function roleMention(shop: Shop, roleId: string): Span {
  return role(roleId, shop.roleRules.findLast((rule) => rule.roleId === roleId)?.roleName);
}
