import type { Profile } from "../../../customers/directory/profiles.ts";
import { counts, rolesOwed } from "../../../customers/holdings.ts";
import { accountLink } from "../../../marketplaces/accounts.ts";
import type { Effect } from "../../../setup/customer-changes.ts";
import { titleOf } from "../../../shops/products.ts";
import { type Content, type Html, html } from "../html.ts";
import { spanHtml } from "../rich-text.ts";
import type { Visit } from "../visit.ts";
import type { Asked } from "./actions.ts";
import { avatar, customerName } from "./people.ts";
import { roleTag } from "./roles.ts";

interface Aspect {
  of(profile: Profile, visit: Visit): string[];
  words: [gained: string, lost: string];
  shown(id: string, visit: Visit, profile: Profile): Content;
}

const ASPECTS: Aspect[] = [
  {
    of: ({ accounts }) => accounts.map(({ account }) => account),
    words: ["Is linked to", "Is no longer linked to"],
    shown: (id, visit, { accounts }) =>
      spanHtml(visit, accountLink(id, accounts.find(({ account }) => account === id)?.username)),
  },
  {
    of: ({ holdings }) => holdings.filter(counts).map(({ product }) => product),
    words: ["Gets", "Loses"],
    shown: (id, { shop }) => html`<strong>${titleOf(shop, id)}</strong>`,
  },
  {
    of: ({ memberId, holdings }, { shop }) => (memberId ? [...rolesOwed(holdings, shop)] : []),
    words: ["Earns the role", "Loses the role"],
    shown: (id, visit) => roleTag(visit, id),
  },
];

function differences(visit: Visit, { before, after }: Effect): { key: string; line: Html }[] {
  return ASPECTS.flatMap(({ of, words: [gained, lost], shown }) => {
    const only = (one: Profile, other: Profile, words: string, kind: string) =>
      [...new Set(of(one, visit))]
        .filter((id) => !of(other, visit).includes(id))
        .map((id) => ({
          key: `${after.id} ${kind} ${id}`,
          line: html`<li class="${kind}">${words} ${shown(id, visit, one)}</li>`,
        }));
    return [...only(before, after, lost, "lost"), ...only(after, before, gained, "gained")];
  });
}

/** The `digest` goes with the confirmation, which holds only while the consequences stay the same. */
export function consequencesOf(
  visit: Visit,
  effects: Effect[],
  { change, member }: Asked,
): { digest: string; body: Content } {
  const people = effects
    .map((effect) => ({ effect, found: differences(visit, effect) }))
    .filter(({ effect, found }) => found.length > 0 || effect.after.id === (change.memberId ?? effect.after.id));
  const items = people.map(({ effect, found }) => {
    const typed = member?.id === effect.before.id ? member : undefined;
    const who = typed ? { ...effect.before, memberName: typed.name } : effect.before;
    const lines = found.length > 0 ? found.map(({ line }) => line) : html`<li>Keeps the same products and roles</li>`;
    return html`<li class="person">${avatar(who)}<div><p><strong>${customerName(who)}</strong>
      ${typed && html`<span class="hint">@${typed.handle}, ID ${typed.id}</span>`}</p><ul>${lines}</ul></div></li>`;
  });
  const keys = people.flatMap(({ found }) => found.map(({ key }) => key)).sort();
  return {
    digest: visit.services.vault.fingerprint("confirmation", JSON.stringify([change, keys])),
    body: items.length > 0 && html`<ul class="consequences">${items}</ul>`,
  };
}
