import { digest } from "../../base/digest.ts";
import type { Button, Menu, RichText } from "../../messages/card.ts";
import { bullets, joinInline, rich, role } from "../../messages/text/rich.ts";
import { clip } from "../../messages/text/shorten.ts";
import { ANY_PRODUCT } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { MOST_PLANNED, type PlannedRole, planRoles, workingRules } from "../role-plans.ts";
import type { ServerScreen } from "./screen.ts";

/** A product's ID may be too long for a menu's. */
const handleOf = (id: string): string => digest(id).slice(0, 16);

export function productByHandle(shop: Shop, handle: string | undefined): Shop["products"][number] | undefined {
  return shop.products.find(({ id }) => handleOf(id) === handle);
}

function describe(planned: PlannedRole[]): RichText {
  return joinInline(
    planned.map(({ name, roleId }) => (roleId ? rich`your ${role(roleId)}` : `a new role "${clip(name, 40)}"`)),
  );
}

export const rolesScreen: ServerScreen = ({ shop }, server, handle) => {
  const { everybody, each } = planRoles(shop, server);
  const working = workingRules(shop, server);
  const forAll = working.filter(({ product }) => product === ANY_PRODUCT).map(({ roleId }) => role(roleId));
  const own = new Set(working.map(({ product }) => product));
  const lacking = shop.products.filter(({ id }) => !own.has(id));
  const perProduct =
    each.length > 0
      ? rich`**One for each product** uses ${describe(each)}.${lacking.length > each.length ? ` Each press gives roles to up to ${MOST_PLANNED} products.` : ""}`
      : rich`Every product has a role of its own.`;
  const lines = [
    everybody.length > 0
      ? rich`**One for everybody** uses ${describe(everybody)}.`
      : rich`Every buyer gets ${joinInline(forAll)}.`,
    ...(shop.products.length > 0 ? [perProduct] : []),
  ];
  const buttons: Button[] = [];
  if (everybody.length > 0)
    buttons.push({ label: "One for everybody", step: "setup:roles:everybody", style: "primary" });
  if (each.length > 0) buttons.push({ label: "One for each product", step: "setup:roles:each" });
  if (buttons.length === 2) buttons.push({ label: "Both", step: "setup:roles:everybody:each" });

  const product = productByHandle(shop, handle);
  const options = [...lacking, ...shop.products]
    .slice(0, MOST_PLANNED)
    .map(({ id, title }) => ({ label: title, value: handleOf(id) }));
  const menus: Menu[] = [
    { step: `setup:role:${ANY_PRODUCT}`, prompt: "Or choose a role for every buyer", of: "role" },
    { step: "setup:which", prompt: "Or choose a product, and then its role", of: options, chosen: handle },
  ];
  if (product) menus.push({ step: `setup:role:${handle}`, prompt: `The role for ${product.title}`, of: "role" });
  return {
    title: "Which roles do buyers get?",
    body: [...bullets(lines), ...rich`New roles have no permissions. Members who have a role already keep it.`],
    menus,
    buttons,
  };
};
