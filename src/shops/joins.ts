import { ANY_PRODUCT } from "./products.ts";
import type { RoleRule, Settings } from "./settings.ts";

// Joined products are one plugin that is sold on several marketplaces. Each keeps its own ID and its own buyers.

type Joins = Pick<Settings, "joined">;

/** The product itself, then those that it is joined with. */
export function withTwins({ joined }: Joins, product: string): string[] {
  return [product, ...twinsOf({ joined }, product)];
}

export function twinsOf({ joined }: Joins, product: string): string[] {
  return joined.find((group) => group.includes(product))?.filter((each) => each !== product) ?? [];
}

/** The groups as they are once the product stands alone. */
export function withoutJoin({ joined }: Joins, product: string): Settings["joined"] {
  return joined.map((group) => group.filter((each) => each !== product)).filter((group) => group.length > 1);
}

/** The rules by which the product earns a role. */
export function rulesFor(settings: Joins & Pick<Settings, "roleRules">, product: string): RoleRule[] {
  const covering = [ANY_PRODUCT, ...withTwins(settings, product)];
  return settings.roleRules.filter((rule) => covering.includes(rule.product));
}
