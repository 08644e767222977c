import { type Refused, refused } from "../../../base/outcome.ts";
import type { Profile } from "../../../customers/directory/profiles.ts";
import { type Holding, isRevocable } from "../../../customers/holdings.ts";
import type { MemberView } from "../../../messages/servers.ts";
import { accountToLink, type Change } from "../../../setup/customer-changes.ts";
import { findMember } from "../../../setup/find-member.ts";
import { productOf, titleOf } from "../../../shops/products.ts";
import { accountMarketplaces, accountNames, hasDiscord, keepsAccounts } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { type Choice, select } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { customerPath } from "./people.ts";

/** A form, read. `member` is the one that staff typed the name or ID of. */
export interface Asked {
  status: "ok";
  change: Change;
  member?: MemberView;
}

/** One thing that staff can do on a customer's page. Without a `profile`, it is for somebody who is no customer yet. */
export interface Action {
  label: string;
  title: string;
  /** What it means, besides the products and roles that change. */
  meaning: string;
  done: string;
  danger?: boolean;
  offered(profile: Profile, visit: Visit): boolean;
  fields?(visit: Visit, profile?: Profile): Content;
  read(visit: Visit, profile?: Profile): Asked | Refused | Promise<Asked | Refused>;
}

const LONGEST_REASON = 300;
const NO_PRODUCT = refused("Choose one of your shop's products.");
const NO_MEMBER = refused("This buyer is not linked to a Discord member. Link them first.");
const TOO_LONG = refused(`Keep the reason to ${LONGEST_REASON} characters.`);

const ask = (change: Change): Asked => ({ status: "ok", change });
const whoIs = (profile?: Profile): { memberId?: string; account?: string } =>
  profile?.memberId ? { memberId: profile.memberId } : { account: profile?.id };
const isRevoked = ({ standing, source, reason }: Holding): boolean =>
  standing === "revoked" || (source === "purchase" && reason !== undefined);

function input({ form }: Visit, name: string, label: string, hint: string, required = true): Html {
  return html`<div class="field"><label for="${name}">${label}</label>
    <input id="${name}" name="${name}" value="${form[name]}" maxlength="${LONGEST_REASON}" autocomplete="off" aria-describedby="${name}-hint" ${required && "required"}>
    <p id="${name}-hint" class="hint">${hint}</p></div>`;
}

const memberInput = (visit: Visit, label = "Discord member"): Html =>
  input(visit, "member", label, "Their username or ID. They must be in your server.");

function heldSelect({ shop, form }: Visit, holdings: Holding[], all: string): Html {
  const held = [...new Set(holdings.map(({ product }) => product))].map((id): Choice => [id, titleOf(shop, id)]);
  return select("Product", "product", held.length === 1 ? held : [...held, ["", all]], form.product);
}

async function withMember(
  { services, shop, form }: Visit,
  change: (memberId: string) => Change,
): Promise<Asked | Refused> {
  const found = await findMember(services, shop, form.member ?? "");
  return found.status === "ok" ? { ...ask(change(found.member.id)), member: found.member } : found;
}

export const ACTIONS: Record<Change["action"], Action> = {
  grant: {
    label: "Grant",
    title: "Grant a product",
    meaning: "Shopbell does not check a grant with the marketplace. It lasts until you revoke it.",
    done: "The product is granted.",
    offered: ({ memberId }, { shop }) => Boolean(memberId) && shop.products.length > 0,
    fields: (visit, profile) => [
      !profile && memberInput(visit),
      select(
        "Product",
        "product",
        visit.shop.products.map(({ id, title }) => [id, title]),
        visit.form.product,
      ),
      input(
        visit,
        "reason",
        "Reason",
        "It is saved in their history. Staff see it, and so does the member if they export their data.",
      ),
    ],
    read(visit, profile) {
      const [product, reason] = [productOf(visit.shop, visit.form.product ?? "")?.id, visit.form.reason?.trim()];
      if (!product) return NO_PRODUCT;
      if (!reason) return refused("Give a reason, so that other staff know why.");
      if (reason.length > LONGEST_REASON) return TOO_LONG;
      const change = (memberId: string): Change => ({ action: "grant", memberId, product, reason });
      if (!profile) return withMember(visit, change);
      return profile.memberId ? ask(change(profile.memberId)) : NO_MEMBER;
    },
  },
  link: {
    label: "Link",
    title: "Link an account",
    meaning:
      "Link them only if you are sure that they are the same person. Shopbell then asks the marketplace what the account owns, so they may get more products than are listed here.",
    done: "The account is linked.",
    offered: ({ memberId, accounts }, { shop }) =>
      keepsAccounts(shop) && (!memberId || accounts.length < accountMarketplaces(shop).length),
    fields: (visit, profile) =>
      profile?.memberId
        ? input(
            visit,
            "account",
            `${accountNames(visit.shop)} account`,
            "Their user ID, or the address of their profile.",
          )
        : memberInput(visit),
    read(visit, profile) {
      const account = accountToLink(visit.shop, (profile?.memberId ? visit.form.account : profile?.id) ?? "");
      if (typeof account !== "string") return account;
      const change = (memberId: string): Change => ({ action: "link", memberId, account });
      return profile?.memberId ? ask(change(profile.memberId)) : withMember(visit, change);
    },
  },
  recheck: {
    label: "Re-check",
    title: "Re-check with the marketplace",
    meaning:
      "Shopbell asks the marketplace what they own and whether their keys still work. It then gives or takes roles to match. Grants and revocations stay.",
    done: "They were checked, and this page is up to date.",
    offered: ({ memberId }) => Boolean(memberId),
    read: (_visit, profile) => (profile?.memberId ? ask({ action: "recheck", memberId: profile.memberId }) : NO_MEMBER),
  },
  transfer: {
    label: "Transfer",
    title: "Transfer to another Discord account",
    meaning: "Their links, keys and grants move to the new account. Revoked products stay revoked.",
    done: "Everything is transferred.",
    offered: ({ memberId, accounts, holdings }) =>
      Boolean(memberId) && (accounts.length > 0 || holdings.some(({ source }) => source !== "purchase")),
    fields: (visit) => memberInput(visit, "New Discord account"),
    read(visit, profile) {
      const from = profile?.memberId;
      return from ? withMember(visit, (memberId) => ({ action: "transfer", from, memberId })) : NO_MEMBER;
    },
  },
  unlink: {
    label: "Unlink",
    title: "Unlink their account",
    meaning:
      "The purchases stay with the marketplace account, and count for whoever links it next. Keys and grants stay with the member.",
    done: "The account is unlinked.",
    danger: true,
    offered: ({ memberId, accounts }) => Boolean(memberId) && accounts.length > 0,
    read: (_visit, profile) => (profile?.memberId ? ask({ action: "unlink", memberId: profile.memberId }) : NO_MEMBER),
  },
  restore: {
    label: "Restore",
    title: "Restore a product",
    meaning: "Their purchases and keys count again, unless they were refunded. A revoked grant must be granted again.",
    done: "Their access is restored.",
    offered: ({ holdings }) => holdings.some(isRevoked),
    fields: (visit, profile) => heldSelect(visit, profile?.holdings.filter(isRevoked) ?? [], "Every revoked product"),
    read({ shop, form }, profile) {
      if (form.product && !productOf(shop, form.product)) return NO_PRODUCT;
      return ask({ action: "restore", ...whoIs(profile), product: form.product || undefined });
    },
  },
  revoke: {
    label: "Revoke",
    title: "Revoke a product",
    meaning:
      "They lose its roles until you restore it, even if they buy it again or use a new Discord account. No money is refunded, and they can still download it from the marketplace.",
    done: "Their access is revoked.",
    danger: true,
    offered: ({ holdings }) => holdings.some(isRevocable),
    fields: (visit, profile) => [
      heldSelect(visit, profile?.holdings.filter(isRevocable) ?? [], "Everything they own"),
      input(
        visit,
        "reason",
        "Reason (optional)",
        "It is saved in their history. Staff see it, and so does the member if they export their data.",
        false,
      ),
    ],
    read({ shop, form }, profile) {
      // An empty field and a missing one must ask for the same change, or the confirmation would not match.
      const reason = form.reason?.trim() || undefined;
      if (form.product && !productOf(shop, form.product)) return NO_PRODUCT;
      if (reason && reason.length > LONGEST_REASON) return TOO_LONG;
      return ask({ action: "revoke", ...whoIs(profile), product: form.product || undefined, reason });
    },
  },
};

export function actionLinks(visit: Visit, profile: Profile): Content {
  if (!hasDiscord(visit.shop, visit.services.config)) return undefined;
  const links = Object.entries(ACTIONS)
    .filter(([, action]) => action.offered(profile, visit))
    .map(
      ([name, { label, danger }]) =>
        html`<a class="button ${danger && "risky"}" href="${visit.to(`${customerPath(profile)}/${name}`)}">${label}</a>`,
    );
  return links.length > 0 && html`<nav class="actions" aria-label="Actions">${links}</nav>`;
}
