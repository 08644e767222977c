import * as z from "zod";
import type { Clock } from "../../base/clock.ts";
import { paidOf } from "../buyer-lists.ts";
import type { Client } from "../client.ts";
import { id, text } from "../fields.ts";
import { ownId } from "../products.ts";
import { PAGE, type Read } from "./api.ts";
import { licenseSchema, termsOf, time } from "./licenses.ts";
import { accountOf } from "./members.ts";

/** What its `status` can be is not known, so a purchase is only news. Roles follow from licenses. */
const purchaseSchema = z.object({ purchaser_id: id, purchase_date: time, price: text, currency: text });

/** An unreadable license is left out, and whoever had it is then asked about outright. */
const readable = <Row>(row: z.ZodType<Row>) => z.array(row.optional().catch(undefined));

/** Licenses come first: their first page shows a new sale, and also the end of a recent one. Then come the purchases. */
export function builtByBitBuyers(read: Read, clock: Clock): Pick<Client, "listBuyers"> {
  return {
    async listBuyers(product, cursor = "licenses?page=1") {
      const [list, page] = cursor.split("?page=");
      const path = `resources/${encodeURIComponent(ownId(product))}/${cursor}`;
      const after = (rows: unknown[]): string | undefined =>
        rows.length < PAGE ? undefined : `${list}?page=${Number(page) + 1}`;

      if (list === "licenses") {
        const answer = await read(path, readable(licenseSchema));
        // A page past the end may be "not found" as well as empty.
        if (answer.status !== "yes" && (answer.status !== "no" || page === "1")) return answer;
        const rows = answer.status === "yes" ? answer.data : [];
        const access = rows.flatMap((row) =>
          row ? { account: accountOf(row.purchaser_id), ...termsOf(row, clock()) } : [],
        );
        if (rows.length > 0 && access.length === 0)
          return { status: "unclear", reason: "BuiltByBit sent licenses that Shopbell cannot read." };
        return { status: "yes", access, sales: [], next: after(rows) ?? "purchases?page=1" };
      }

      const answer = await read(path, readable(purchaseSchema));
      if (answer.status !== "yes" && answer.status !== "no") return answer;
      const rows = answer.status === "yes" ? answer.data : [];
      const sales = rows.flatMap((row) =>
        row
          ? { account: accountOf(row.purchaser_id), at: row.purchase_date, paid: paidOf(row.price, row.currency) }
          : [],
      );
      return { status: "yes", access: [], sales, next: after(rows) };
    },
  };
}
