import { ACCOUNTS, PRODUCTS } from "./steps.ts";

const NEVER = -1;

/** One account's dealings in one product: what really happened, and how much of it the shop knows. */
export class Sale {
  real = { bought: NEVER, refunded: NEVER, disputeWon: false };
  known = { bought: NEVER, refunded: NEVER, lapsed: NEVER };

  get isPaid(): boolean {
    return this.real.disputeWon || this.real.bought > this.real.refunded;
  }

  /** "Order is by the event's own time. If both happen in one second, the refund wins." */
  get stands(): boolean {
    return this.known.bought > Math.max(this.known.refunded, this.known.lapsed);
  }

  get isOnRecord(): boolean {
    return this.known.bought > NEVER || this.known.refunded > NEVER;
  }

  get hasEnded(): boolean {
    return this.isOnRecord && !this.stands;
  }

  happen(what: "bought" | "refunded", hour: number, heard: boolean): void {
    this.real[what] = Math.max(this.real[what], hour);
    if (what === "refunded") this.real.disputeWon = false;
    if (heard) this.known[what] = Math.max(this.known[what], hour);
  }

  /** It keeps the old purchase time, and brings no webhook. */
  winDispute(): void {
    if (this.real.bought > NEVER && !this.isPaid) this.real.disputeWon = true;
  }

  /** The API is believed, since every webhook is hours old by the next step. */
  confirm(bought = NEVER): void {
    if (this.hasEnded) this.known = { ...this.known, bought: Math.max(this.known.bought, this.known.refunded + 0.5) };
    this.known = { ...this.known, bought: Math.max(this.known.bought, bought), lapsed: NEVER };
  }

  lapse(): void {
    if (this.stands) this.known.lapsed = this.known.bought;
  }

  /** "A purchase that was refunded or removed: kept, so that it cannot be undone." */
  erase(): void {
    if (this.known.refunded === NEVER && this.known.lapsed === NEVER) this.known.bought = NEVER;
  }
}

export function noSales(): Record<string, Record<string, Sale>> {
  const ofAccount = () => Object.fromEntries(PRODUCTS.map((product) => [product, new Sale()]));
  return Object.fromEntries(ACCOUNTS.map((account) => [account, ofAccount()]));
}
