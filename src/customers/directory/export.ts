import { setImmediate as nextTurn } from "node:timers/promises";
import { stringify } from "csv-stringify/sync";
import { marketplaceOf, marketplacesWith } from "../../marketplaces/index.ts";
import { ownId } from "../../marketplaces/products.ts";
import { oneLine } from "../../messages/text/characters.ts";
import { isShowableTime } from "../../messages/text/plain.ts";
import type { Services } from "../../services.ts";
import { titleOf } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Purchase } from "../records.ts";
import { listCustomers, type Profile, profilesOf } from "./profiles.ts";

const PAGE = 100;
const BYTE_ORDER_MARK = "\uFEFF";
const ACCOUNT_COLUMNS = marketplacesWith("accounts").flatMap(({ id }) => [`${id}_user_id`, `${id}_username`]);
/** Sellers' formulas count on these places, so every marketplace after the first has its columns at the end. */
const COLUMNS = [
  "discord_member_id",
  ...ACCOUNT_COLUMNS.slice(0, 2),
  "product_id",
  "product",
  "source",
  "standing",
  "key_hint",
  "purchased_at",
  "refunded_at",
  "staff_reason",
  "discord_name",
  ...ACCOUNT_COLUMNS.slice(2),
];
/** In much of Europe a spreadsheet splits at semicolons, so a cell can also begin after one. */
const FORMULA_START = /(^|;)(?=[\s"\p{Cf}]*[=+\-@＝＋－＠])/gu;

type Row = (string | undefined)[];

function csv(rows: Row[]): string {
  const inert = rows.map((row) => row.map((cell = "") => oneLine(cell).replace(FORMULA_START, "$1'")));
  return stringify(inert, { record_delimiter: "windows" });
}

/** One row for each product that a customer has or had. Members come first, then the buyers who never linked. */
export async function* exportCustomers(services: Services, shop: Shop): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csv([COLUMNS]);
  for (const side of ["member", "user"] as const) {
    let after: string | undefined;
    do {
      const page = await listCustomers(services.db, shop.id, side, { after }, PAGE);
      const ids = page.rows.map((id) => ({ side, id }));
      const profiles = (await profilesOf(services.db, shop, services.clock(), ids)).filter(
        (each) => each.side === side,
      );
      const purchases = await purchasesOfAll(services, shop, profiles);
      yield csv(profiles.flatMap((profile) => rowsOf(shop, profile, purchases)));
      after = page.after;
      // SQLite answers without ever leaving the event loop's turn, which would keep webhooks waiting.
      await nextTurn();
    } while (after !== undefined);
  }
}

async function purchasesOfAll({ db }: Services, shop: Shop, profiles: Profile[]): Promise<Map<string, Purchase>> {
  const accounts = profiles.flatMap((profile) => profile.accounts.map(({ account }) => account));
  if (accounts.length === 0) return new Map();
  const purchases = db.selectFrom("purchases").selectAll().where("shop_id", "=", shop.id);
  const rows = await purchases.where("account", "in", accounts).execute();
  return new Map(rows.map((row) => [`${row.account} ${row.product}`, row]));
}

function rowsOf(shop: Shop, profile: Profile, purchases: Map<string, Purchase>): Row[] {
  const named = marketplacesWith("accounts").flatMap((marketplace) => {
    const own = profile.accounts.find(({ account }) => marketplaceOf(account) === marketplace);
    return [own && ownId(own.account), own?.username];
  });
  const who = [profile.memberId, ...named.slice(0, 2)];
  const last = [profile.memberName, ...named.slice(2)];
  if (profile.holdings.length === 0) return [[...COLUMNS.slice(last.length).map((_, index) => who[index]), ...last]];
  return profile.holdings.map(({ product, source, standing, keyHint, reason, account }) => {
    const purchase = source === "purchase" ? purchases.get(`${account} ${product}`) : undefined;
    const times = [purchase?.purchased_at ?? undefined, purchase?.refunded_at ?? undefined].map((time) =>
      isShowableTime(time) ? new Date(time).toISOString() : undefined,
    );
    return [...who, product, titleOf(shop, product), source, standing, keyHint, ...times, reason, ...last];
  });
}
