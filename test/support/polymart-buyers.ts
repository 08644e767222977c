export interface Purchase {
  userId: string;
  productId: string;
  valid: boolean;
  status: string;
  /** Unix seconds. */
  time: number | null;
  price?: string;
  currency?: string;
}

/** Each is one of the things that Polymart does not document about `listBuyers`. */
export interface ListHabits {
  order: "newest" | "oldest" | "user";
  /** `start` is a position, the ID of the next row, or a token that `expireCursors` spoils. */
  cursor: "index" | "row" | "token";
  /** A refunded buyer stays with `valid` false, or is gone. */
  refund: "invalid" | "gone";
  /** Buying again adds a row, takes over the old one, or only makes the old one valid. */
  again: "adds" | "replaces" | "revives";
  /** Every value comes as a string. */
  strings: boolean;
  pageSize: number;
}

type Row = Purchase & { id: number };

/** Polymart's `listBuyers`, worked out from the history of purchases and refunds. */
export function createBuyerLists() {
  const habits: ListHabits = {
    order: "newest",
    cursor: "row",
    refund: "invalid",
    again: "adds",
    strings: false,
    pageSize: 25,
  };
  let generation = 0;
  let cached = { of: "", rows: [] as Row[] };

  function rowsOf(history: Purchase[], productId: string): Row[] {
    const of = JSON.stringify([history.length, productId, habits]);
    if (cached.of === of) return cached.rows;
    const rows: Row[] = [];
    const latest = new Map<string, Row>();
    for (const [index, entry] of history.entries()) {
      if (entry.productId !== productId) continue;
      const last = latest.get(entry.userId);
      if (last && !entry.valid) Object.assign(last, { valid: false, status: entry.status });
      else if (last && habits.again === "revives") Object.assign(last, { valid: true, status: entry.status });
      else if (last && habits.again === "replaces") Object.assign(last, entry);
      else latest.set(entry.userId, rows[rows.push({ ...entry, id: 194_773 + 7 * index }) - 1]);
    }
    const rank = (row: Row) =>
      ({ newest: -(row.time ?? 0), oldest: row.time ?? 0, user: Number(row.userId) })[habits.order];
    cached = {
      of,
      rows: rows.filter(({ valid }) => valid || habits.refund === "invalid").sort((a, b) => rank(a) - rank(b)),
    };
    return cached.rows;
  }

  function positionOf(rows: Row[], start: string): number {
    if (start === "0" || habits.cursor === "index") return Number(start);
    if (habits.cursor === "row") return rows.findIndex(({ id }) => String(id) === start);
    const [made, position] = start.split("-").map(Number);
    return made === generation ? position : -1;
  }

  const lists = {
    habits,
    /** Changes a page before it is sent. `from` is the position of its first row. */
    spoil: undefined as ((page: Record<string, unknown>, from: number) => object) | undefined,
    expireCursors: () => void generation++,
    reply(history: Purchase[], productId: string, start = "0") {
      const rows = rowsOf(history, productId);
      const from = positionOf(rows, start);
      if (!(from >= 0)) return { success: false, errors: { global: "Invalid start" } };
      const to = from + habits.pageSize;
      const more = to < rows.length;
      const typed = (value: string | number | boolean | null) => {
        if (habits.strings) return value === null ? null : String(typeof value === "boolean" ? Number(value) : value);
        return /^\d{1,15}$/.test(String(value)) ? Number(value) : value;
      };
      const page = {
        success: true,
        more: typed(more),
        total: typed(rows.length),
        remaining: typed(Math.max(0, rows.length - to)),
        next_start: more ? typed({ index: to, row: rows[to].id, token: `${generation}-${to}` }[habits.cursor]) : null,
        resource: { id: typed(productId) },
        buyers: rows.slice(from, to).map(({ userId, valid, status, time, price = "4.99", currency = "USD" }) => ({
          userID: typed(userId),
          price: status === "Free" ? "0" : price,
          currency,
          status: status === "Confirmed" ? "COMPLETED" : status,
          valid: typed(valid),
          fromBundle: null,
          purchaseTime: typed(time),
          paymentProvider: price === "0" ? null : "paypal",
        })),
      };
      return lists.spoil?.(page, from) ?? page;
    },
  };
  return lists;
}
