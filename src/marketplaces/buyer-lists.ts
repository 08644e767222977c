/** What a list says of one account's right to the product. Roles follow from these alone. */
export interface ListedAccess {
  account: string;
  /** As of now. An account may have several rows, and owns the product if any of them says so. */
  owns: boolean;
  since?: number;
  /** When it runs out by itself. The list is read again then. */
  until?: number;
  /** It may be a free download and not a gift, so the marketplace is asked outright before it earns a role. */
  unsure?: boolean;
}

/** One purchase, which is known by its account and its time. Announcements and charts follow from these alone. */
export interface ListedSale {
  account: string;
  at: number;
  /** In hundredths of the currency, which is a code such as USD. */
  paid?: { cents: number; currency: string };
  /** It is known not to stand, so it is no news. */
  ended?: boolean;
}

/**
 * One page of a product's buyers, in any order, for one request. A marketplace that lists purchases apart from
 * licenses gives the pages of one and then those of the other, and starts with the page on which a new sale shows.
 */
export interface BuyerPage {
  access: ListedAccess[];
  sales: ListedSale[];
  /** Asks for the next page. It is stored, so it holds no secret. Absent on the last page. */
  next?: string;
  /**
   * How many rows of `access` the whole list has, if every page says so. An idle round then reads the next page in turn.
   * Without it, an idle round reads the first page, and the rest when that has changed.
   */
  total?: number;
}

/** Undefined unless both make sense. */
export function paidOf(price: string | number | undefined, currency: string | undefined): ListedSale["paid"] {
  const readable = /^\d{1,9}(\.\d+)?$/.test(String(price)) && currency !== undefined && /^[a-z]{3}$/i.test(currency);
  return readable ? { cents: Math.round(Number(price) * 100), currency: currency.toUpperCase() } : undefined;
}
