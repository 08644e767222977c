import { sql } from "kysely";
import { oneLine } from "../../messages/text/characters.ts";
import { shortenString } from "../../messages/text/shorten.ts";
import type { ShopTransaction } from "../../shops/transaction.ts";
import { deleteRows, findRows } from "../../storage/rows.ts";
import type { Ledger, NamesTable } from "../../storage/tables.ts";
import { memberSubject } from "../records.ts";

// What people are called. A name is only ever shown and searched for: anybody can take anybody's, so it proves nothing.

export type NameKind = NamesTable["kind"];

export interface Named {
  /** A full account for a `user`, or else the chat platform's ID. */
  id: string;
  name: string;
  /** Discord's unique username, beside the name that a member shows. */
  handle?: string;
}

const LONGEST = 100;
const ROWS_AT_ONCE = 500;
const CROWD = 300;

/** Case, accents and decorative alphabets make no difference to a search. */
export function fold(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

const tidy = (name = ""): string => shortenString(oneLine(name), LONGEST);

/** Takes any number, and writes only those that changed. */
export async function rememberNames(tx: ShopTransaction, kind: NameKind, people: Named[]): Promise<void> {
  const { db, shop } = tx;
  const rows = [...new Map(people.map((person) => [person.id, person])).values()]
    .map(({ id, name, handle }) => ({ shop_id: shop.id, kind, id, name: tidy(name), handle: tidy(handle) || null }))
    .filter(({ name }) => name)
    .map((row) => ({ ...row, folded: [...new Set([row.name, row.handle || row.name].map(fold))].join("\n") }));
  for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
    const changed = await db
      .insertInto("names")
      .values(rows.slice(from, from + ROWS_AT_ONCE))
      .onConflict((conflict) =>
        conflict
          .columns(["shop_id", "kind", "id"])
          .doUpdateSet(({ ref }) => ({
            name: ref("excluded.name"),
            handle: ref("excluded.handle"),
            folded: ref("excluded.folded"),
          }))
          .where(sql<boolean>`names.name <> excluded.name or names.folded <> excluded.folded`),
      )
      .returning("id")
      .execute();
    for (const { id } of changed) touchNamed(tx, kind, id);
  }
}

function touchNamed(tx: ShopTransaction, kind: NameKind, id: string): void {
  if (kind !== "slack-user") tx.touch(kind === "member" ? memberSubject(id) : id);
}

/** By ID. Whoever has no known name is left out. */
export async function storedNames(
  db: Ledger,
  shopId: string,
  kind: NameKind,
  ids: string[],
): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  for (let from = 0; from < ids.length; from += ROWS_AT_ONCE) {
    const rows = await findRows(db, "names", { shop_id: shopId, kind, id: ids.slice(from, from + ROWS_AT_ONCE) });
    for (const { id, name } of rows) names.set(id, name);
  }
  return names;
}

export async function storedName(db: Ledger, shopId: string, kind: NameKind, id: string): Promise<string | undefined> {
  return (await storedNames(db, shopId, kind, [id])).get(id);
}

export async function forgetName(tx: ShopTransaction, kind: NameKind, id: string): Promise<void> {
  await deleteRows(tx.db, "names", { shop_id: tx.shop.id, kind, id });
  touchNamed(tx, kind, id);
}

export interface NameMatch {
  side: "member" | "user";
  id: string;
  /** What was typed is all of the name, or all of the username. */
  whole: boolean;
}

/** Members and accounts whose name holds the text: whole names first, then those that begin with it, then the shortest. */
export async function findByName(db: Ledger, shopId: string, typed: string, most: number): Promise<NameMatch[]> {
  const text = fold(tidy(typed).replace(/^@(?=.)/, ""));
  if (!text) return [];
  const escaped = text.replace(/[!%_]/g, "!$&");
  const like = (pattern: string) => sql<boolean>`folded like ${pattern} escape '!'`;
  // The name and the username are a line each.
  const narrowing = [
    like(`%${escaped}%`),
    sql<boolean>`(${like(`${escaped}%`)} or ${like(`%\n${escaped}%`)})`,
    sql<boolean>`(folded = ${text} or ${like(`${escaped}\n%`)} or ${like(`%\n${escaped}`)})`,
  ];
  const people = db.selectFrom("names").select(["kind", "id", "folded"]).where("shop_id", "=", shopId);
  const found = new Map<string, NameMatch & { folded: string; begins: boolean }>();
  // Ranking every match of a text that most names hold is slow, so a crowd is narrowed to the better matches instead.
  for (const test of narrowing) {
    const rows = await people.where(test).where("kind", "<>", "slack-user").limit(sql.lit(CROWD)).execute();
    for (const { kind, id, folded } of rows) {
      const lines = folded.split("\n");
      const [whole, begins] = [lines.includes(text), lines.some((line) => line.startsWith(text))];
      found.set(`${kind} ${id}`, { side: kind === "user" ? "user" : "member", id, whole, begins, folded });
    }
    if (rows.length < CROWD) break;
  }
  return [...found.values()]
    .sort(
      (a, b) =>
        Number(b.whole) - Number(a.whole) ||
        Number(b.begins) - Number(a.begins) ||
        a.folded.length - b.folded.length ||
        (a.folded < b.folded ? -1 : Number(a.folded > b.folded)),
    )
    .slice(0, most)
    .map(({ side, id, whole }) => ({ side, id, whole }));
}
