import { Owners } from "./owners.ts";
import { FIRST_RULES, MEMBERS, ROLES, type Step } from "./steps.ts";

/** What Shopbell has to do with one member's role. One that the records never justified has no entry. */
type Memory = { state: "earned" | "suspended" | "kept" | "ended"; hadBefore: boolean };

const newPerson = () => ({
  here: true,
  muted: false,
  has: {} as Record<string, boolean>,
  memory: {} as Record<string, Memory | undefined>,
});

/** Who should hold which role after each step, by docs/roles.md. It shares no code with the bot. */
export class Oracle {
  owners = new Owners();
  rules = [...FIRST_RULES];
  people = Object.fromEntries(MEMBERS.map((name) => [name as string, newPerson()]));
  readonly hasApiKey: boolean;

  constructor(hasApiKey: boolean) {
    this.hasApiKey = hasApiKey;
  }

  roles(): Record<string, string[]> {
    return Object.fromEntries(MEMBERS.map((name) => [name, ROLES.filter((role) => this.people[name].has[role])]));
  }

  /** False for what nobody is offered, such as a command after leaving or a second link. */
  allows(step: Step): boolean {
    const { sold } = this.owners;
    if (step.kind === "rejoin") return !this.people[step.member].here;
    if (step.kind === "link" && this.owners.accountOf(step.member)) return false;
    if ("member" in step && !this.people[step.member].here) return false;
    if (step.kind === "transfer") return this.people[step.to].here;
    if (step.kind === "addProduct") return !sold.includes(step.product);
    if ("account" in step || !("product" in step)) return true;
    return [undefined, "any", ...sold].includes(step.product);
  }

  /** The seller deletes a removed product's webhook, as the bot tells them to. */
  hears(step: Extract<Step, { hour: number }>): boolean {
    return step.webhook !== "lost" && this.owners.sold.includes(step.product);
  }

  apply(step: Step): void {
    this.change(step);
    this.owners.tieKeys();
    for (const name of MEMBERS) this.settle(name);
  }

  private change(step: Step): unknown {
    const { owners, people } = this;
    const answers = !("trouble" in step && step.trouble);
    const ask = (...members: string[]) => {
      for (const member of answers && this.hasApiKey ? members : []) owners.ask(member);
    };
    switch (step.kind) {
      case "purchase":
      case "refund": {
        const what = step.kind === "purchase" ? "bought" : "refunded";
        return owners.sales[step.account][step.product].happen(what, step.hour, this.hears(step));
      }
      case "winDispute":
        return owners.sales[step.account][step.product].winDispute();
      case "link":
      case "staffLink":
        return owners.link(step.member, step.account, step.kind === "staffLink") && ask(step.member);
      case "unlink":
      case "staffUnlink":
        return owners.unlink(step.member, step.kind === "staffUnlink");
      case "verify":
        return (
          answers &&
          owners.enterKey(
            step.member,
            step.key,
            (account) => this.hasApiKey && owners.askAboutDispute(step.key, account),
          )
        );
      case "refresh":
        return ask(step.member);
      case "recheck":
        return ask(...MEMBERS);
      case "erase":
        for (const memory of Object.values(people[step.member].memory)) if (memory) memory.state = "ended";
        return owners.erase(step.member);
      case "grant":
        return owners.grants.push({ member: step.member, product: step.product });
      case "revoke":
        return owners.revoke(step.member, step.product);
      case "restore":
        return owners.restore(step.member, step.product);
      case "release":
        return owners.release(step.key);
      case "transfer":
        return owners.transfer(step.member, step.to);
      case "addProduct":
        // "Their purchase is read when you add it, so a refund in between earns no role."
        owners.sold.push(step.product);
        return ask(...owners.links.map(({ member }) => member));
      case "removeProduct":
        return this.retire(step.keep, () => {
          owners.sold = owners.sold.filter((product) => product !== step.product);
          this.rules = this.rules.filter(({ product }) => product !== step.product);
        });
      case "addRule":
        return this.rules.push({ product: step.product, role: step.role });
      case "removeRule":
        return this.retire(step.keep, () => {
          this.rules = this.rules.filter(({ product, role }) => product !== step.product || role !== step.role);
        });
      case "giveByHand":
        return Object.assign(people[step.member].has, { [step.role]: true });
      case "takeByHand":
        // "/purchases, a re-check or a restart gives it back", and one of them is part of the step.
        people[step.member].has[step.role] = false;
        return step.offline || ask(step.member);
      case "mute":
        return Object.assign(people[step.member], { muted: step.on });
      case "leave":
      case "rejoin":
        return Object.assign(people[step.member], { here: step.kind === "rejoin", muted: false, has: {} });
      case "limitDiscord":
        return undefined;
    }
  }

  private earns(member: string, role: string): boolean {
    const owned = this.owners.owned(member);
    return this.rules.some(
      (rule) => rule.role === role && (rule.product === "any" ? owned.length > 0 : owned.includes(rule.product)),
    );
  }

  /** "Those who had it before the rule keep it, and with keep:true everybody does. A kept role is no longer Shopbell's." */
  private retire(keep: boolean, remove: () => void): void {
    const earned = MEMBERS.flatMap((name) =>
      ROLES.filter((role) => this.earns(name, role)).map((role) => ({ name, role })),
    );
    remove();
    for (const { name, role } of earned) {
      const { memory } = this.people[name];
      const known = memory[role];
      if (!known || known.state === "ended" || this.earns(name, role) || !(keep || known.hadBefore)) continue;
      // One that is suspended is handed back first.
      memory[role] = known.state === "earned" ? undefined : { ...known, state: "kept" };
    }
  }

  private settle(name: string): void {
    const { here, muted, has, memory } = this.people[name];
    for (const role of ROLES) {
      const known = memory[role];
      if (this.earns(name, role)) {
        if (!here) continue;
        const hadBefore = known ? known.hadBefore && (has[role] || muted || known.state === "suspended") : has[role];
        memory[role] = { state: muted ? "suspended" : "earned", hadBefore: Boolean(hadBefore) };
        has[role] = !muted;
      } else if (known?.state === "kept") {
        if (!here || muted) continue;
        has[role] = true;
        delete memory[role];
      } else if (known) {
        // "Shopbell remembers each role that a member once earned, for as long as a rule gives that role."
        has[role] = false;
        memory[role] = this.rules.some((rule) => rule.role === role) ? { state: "ended", hadBefore: false } : undefined;
      }
    }
  }
}
