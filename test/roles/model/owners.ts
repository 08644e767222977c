import { noSales } from "./sales.ts";
import { KEYS, PRODUCTS } from "./steps.ts";

interface Claim {
  key: string;
  member: string;
  /** The account whose refund ends it. */
  tiedTo?: string;
}

/** Who owns what, by docs/roles.md and docs/customers.md. */
export class Owners {
  sold: string[] = [...PRODUCTS];
  sales = noSales();
  links: { member: string; account: string; byStaff: boolean }[] = [];
  proofs: { member: string; account: string }[] = [];
  /** Links that ended, other than by a transfer or as staff's mistake. One is `theirs` if proved, and nobody's since. */
  former: { member: string; account: string; theirs: boolean }[] = [];
  /** Oldest first. */
  claims: Claim[] = [];
  spentKeys: string[] = [];
  grants: { member: string; product: string }[] = [];
  /** `on` and `from` are members or accounts. */
  bars: { on: string; product: string; from?: string }[] = [];

  accountOf = (member: string) => this.links.find((link) => link.member === member)?.account;
  memberOf = (account?: string) => this.links.find((link) => link.account === account)?.member;
  private claimsOf = (member: string) => this.claims.filter((claim) => claim.member === member);
  private hasProved = (member: string, account: string) =>
    this.proofs.some((proof) => proof.member === member && proof.account === account);

  /** A member and their linked account are one person. */
  private person = (member: string) => [member, this.accountOf(member)].filter((name) => name !== undefined);

  private isBarred(product: string, ...names: (string | undefined)[]): boolean {
    return this.bars.some((bar) => bar.product === product && names.includes(bar.on));
  }

  private bar(on: string, product: string, from?: string): void {
    if (!this.isBarred(product, on)) this.bars.push({ on, product, from });
  }

  /** "It outlasts a re-purchase, another key, /unlink, /privacy delete and a transfer." */
  private spreadBars(member: string, ...heirs: string[]): void {
    const person = this.person(member);
    for (const { on, product } of this.bars.filter((bar) => person.includes(bar.on)))
      for (const name of [...person, ...heirs]) this.bar(name, product, on);
  }

  private isRefundedOrRevoked({ key, member, tiedTo }: Claim): boolean {
    const { product } = KEYS[key];
    return this.isBarred(product, ...this.person(member), tiedTo) || (!!tiedTo && this.sales[tiedTo][product].hasEnded);
  }

  /** One buyer's keys serve one member: the linked one, or else the first to enter any. */
  private keyCounts(claim: Claim): boolean {
    const { tiedTo, member } = claim;
    const served = tiedTo && (this.memberOf(tiedTo) ?? this.claims.find((other) => other.tiedTo === tiedTo)?.member);
    return !this.isRefundedOrRevoked(claim) && (served ?? member) === member;
  }

  private reasons(member: string, product: string) {
    const account = this.accountOf(member);
    return {
      bought: !!account && this.sales[account][product].stands && !this.isBarred(product, member, account),
      keys: this.claimsOf(member).filter((claim) => KEYS[claim.key].product === product && this.keyCounts(claim)),
      granted: this.grants.some((grant) => grant.member === member && grant.product === product),
    };
  }

  owned(member: string): string[] {
    return this.sold.filter((product) => {
      const { bought, keys, granted } = this.reasons(member, product);
      return bought || keys.length > 0 || granted;
    });
  }

  /** A key is tied when "its holder has linked an account that bought the product". */
  tieKeys(): void {
    for (const claim of this.claims) {
      const account = this.accountOf(claim.member);
      if (account && this.sales[account][KEYS[claim.key].product].isOnRecord) claim.tiedTo ??= account;
    }
  }

  /** What Polymart's API says of a member's account, and of the accounts behind their keys. */
  ask(member: string): void {
    const account = this.accountOf(member);
    for (const [product, sale] of Object.entries(account ? this.sales[account] : {})) {
      if (!sale.isPaid) sale.lapse();
      else if (this.sold.includes(product)) sale.confirm(sale.real.bought);
    }
    for (const { key, tiedTo } of this.claimsOf(member)) this.askAboutDispute(key, tiedTo);
  }

  askAboutDispute(key: string, account?: string): void {
    const { product } = KEYS[key];
    const sale = account && this.sold.includes(product) ? this.sales[account][product] : undefined;
    if (sale?.hasEnded && sale.isPaid) sale.confirm();
  }

  /** False if either is linked to another. */
  link(member: string, account: string, byStaff: boolean): boolean {
    if (this.accountOf(member) || this.memberOf(account)) return this.accountOf(member) === account;
    this.links.push({ member, account, byStaff });
    this.forget(member, account);
    if (byStaff) return true;
    this.proofs.push({ member, account });
    this.disown(account);
    return true;
  }

  private forget(member: string, account: string): void {
    this.former = this.former.filter((each) => each.member !== member || each.account !== account);
  }

  private disown(account: string): void {
    for (const each of this.former) if (each.account === account) each.theirs = false;
  }

  /** "If staff made it, it counts as a mistake: the member's keys count as before, and no bar passes along it." */
  unlink(member: string, byStaff: boolean): void {
    const link = this.links.find((each) => each.member === member);
    if (!link) return;
    const vouched = link.byStaff && !this.hasProved(member, link.account);
    this.forget(member, link.account);
    if (!byStaff) this.disown(link.account);
    if (!(byStaff && vouched)) this.former.push({ member, account: link.account, theirs: !vouched });
    if (byStaff && vouched) {
      for (const claim of this.claimsOf(member))
        if (claim.tiedTo === link.account) claim.tiedTo = KEYS[claim.key].downloader;
    } else this.spreadBars(member);
    this.links = this.links.filter((each) => each !== link);
  }

  /** `ask` is called once the key is known to be open to this member. */
  enterKey(member: string, key: string, ask: (account?: string) => void): void {
    const { product, downloader } = KEYS[key];
    const earlier = this.claims.find((claim) => claim.key === key);
    const isBuyer = this.memberOf(downloader) === member;
    const isTaken = earlier !== undefined && earlier.member !== member;
    if (!this.sold.includes(product) || (this.spentKeys.includes(key) && !isBuyer)) return;
    if (isTaken && !(isBuyer && this.isBarred(product, ...this.person(earlier.member)))) return;
    ask(downloader ?? earlier?.tiedTo);
    if (earlier?.member === member) return;
    const own = this.accountOf(member);
    const claim = { key, member, tiedTo: downloader ?? (own && this.sales[own][product].isOnRecord ? own : undefined) };
    if (!this.keyCounts(claim)) return;
    this.release(key);
    this.claims.push(claim);
  }

  release(key: string): void {
    this.claims = this.claims.filter((claim) => claim.key !== key);
    this.spentKeys = this.spentKeys.filter((spent) => spent !== key);
  }

  revoke(member: string, only?: string): void {
    const account = this.accountOf(member);
    for (const product of this.sold.filter((each) => each === (only ?? each))) {
      const { bought, keys } = this.reasons(member, product);
      this.grants = this.grants.filter((grant) => grant.member !== member || grant.product !== product);
      const former = this.former.filter((each) => each.member === member && !this.memberOf(each.account));
      const couldReturn =
        former.some((each) => this.sales[each.account][product].stands) && !this.isBarred(product, member, account);
      if (!bought && keys.length === 0 && !couldReturn) continue;
      this.bar(member, product);
      if (account && (bought || keys.some(({ tiedTo }) => tiedTo === account))) this.bar(account, product, member);
      // "A former account is left alone if another member has linked it before the revocation."
      for (const each of former) if (each.theirs) this.bar(each.account, product, member);
    }
  }

  /** "Lifts that bar, and those that followed from it." */
  restore(member: string, only?: string): void {
    const lifted = this.bars.filter(
      ({ on, product }) => this.person(member).includes(on) && product === (only ?? product),
    );
    for (const { on, product } of lifted)
      lifted.push(...this.bars.filter((bar) => bar.from === on && bar.product === product && !lifted.includes(bar)));
    this.bars = this.bars.filter((bar) => !lifted.includes(bar));
  }

  transfer(from: string, to: string): void {
    const theirs = [...this.claimsOf(from), ...this.grants.filter(({ member }) => member === from)];
    const link = this.links.find(({ member }) => member === from);
    const hasAny = theirs.some((each) => this.sold.includes("key" in each ? KEYS[each.key].product : each.product));
    if (from === to || (link ? this.accountOf(to) : !hasAny)) return;
    this.spreadBars(from, to);
    for (const each of link ? [link, ...theirs] : theirs) each.member = to;
  }

  /** The table "What is kept". */
  erase(member: string): void {
    const account = this.accountOf(member);
    for (const claim of this.claimsOf(member)) {
      if (this.isRefundedOrRevoked(claim)) this.spentKeys.push(claim.key);
    }
    for (const key of Object.keys(KEYS)) if (account && KEYS[key].downloader === account) this.spentKeys.push(key);
    this.claims = this.claims.filter((claim) => claim.member !== member && !this.spentKeys.includes(claim.key));
    for (const sale of Object.values(account ? this.sales[account] : {})) sale.erase();
    this.unlink(member, false);
    this.grants = this.grants.filter((grant) => grant.member !== member);
    this.proofs = this.proofs.filter((proof) => proof.member !== member && proof.account !== account);
    this.former = this.former.filter((each) => each.member !== member && each.account !== account);
  }
}
