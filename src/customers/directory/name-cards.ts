import { waitAtMost } from "../../base/wait.ts";
import { accountByName, accountOfSpan } from "../../marketplaces/accounts.ts";
import type { Card, RichText, Span } from "../../messages/card.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Ledger } from "../../storage/tables.ts";
import { noteMemberNames, onRecord } from "./member-names.ts";
import { type NameKind, storedNames } from "./names.ts";

// Messages are written and stored with IDs. Names are put in at the last moment, so they are current and can be erased.

const MOST_ASKED = 3;
const PATIENCE_MS = 1500;

function personOf(span: Span): { kind: NameKind; id: string } | undefined {
  const account = accountOfSpan(span);
  if (account) return { kind: "user", id: account };
  if (!("mention" in span) || span.name) return undefined;
  return span.mention === "member" || span.mention === "slack-user" ? { kind: span.mention, id: span.id } : undefined;
}

function idsIn(texts: RichText[], kind: NameKind): string[] {
  const people = texts.flat().flatMap((line) => ("spans" in line ? line.spans.map(personOf) : []));
  return [...new Set(people.flatMap((person) => (person?.kind === kind ? person.id : [])))];
}

/** The same texts, with the stored name of each person in them. */
export async function nameTexts(db: Ledger, shopId: string, texts: RichText[]): Promise<RichText[]> {
  const of = (kind: NameKind): Promise<Map<string, string>> => storedNames(db, shopId, kind, idsIn(texts, kind));
  const names = { member: await of("member"), user: await of("user"), "slack-user": await of("slack-user") };
  function named(span: Span): Span {
    const person = personOf(span);
    const name = person && names[person.kind].get(person.id);
    if (!person || !name) return span;
    return person.kind === "user" ? { ...span, text: accountByName(person.id, name) } : { ...span, name };
  }
  return texts.map((text) => text.map((line) => ("spans" in line ? { ...line, spans: line.spans.map(named) } : line)));
}

const textsOf = ({ body, fields = [] }: Card): RichText[] => [body, ...fields.map(({ value }) => value)];

export async function nameCard(db: Ledger, shopId: string, card: Card): Promise<Card> {
  const [body = [], ...values] = await nameTexts(db, shopId, textsOf(card));
  return { ...card, body, fields: card.fields?.map((field, index) => ({ ...field, value: values[index] ?? [] })) };
}

/** Also asks Discord, briefly, about a few customers whose names are not known yet. */
export async function nameCardAsking(services: Services, shop: Shop, card: Card): Promise<Card> {
  const { db, servers } = services;
  const { serverId } = shop;
  const named = await nameCard(db, shop.id, card);
  const nameless = idsIn(textsOf(named), "member").slice(0, MOST_ASKED);
  if (!servers || !serverId || shop.removedAt !== undefined || nameless.length === 0) return named;
  const asked = [...(await onRecord(db, shop.id, nameless))].map(async (id) => {
    const found = await servers.member(serverId, id);
    if (found.status === "ok") await noteMemberNames(services, shop, [found]);
  });
  await waitAtMost(PATIENCE_MS, Promise.all(asked));
  return nameCard(db, shop.id, named);
}
