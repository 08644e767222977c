import type { Handler } from "../visit.ts";
import { showAddProducts, submitProducts } from "./add.ts";
import { askToRemove, submitJoin, submitLooks, submitPublicKey, submitRemoval, submitSplit } from "./change.ts";
import { showProducts } from "./list.ts";
import { showProduct } from "./product.ts";
import { dropRule, showRules, submitRule, submitWithholding } from "./rules.ts";
import { askToLink, leaveUnproven, showUnproven, stripUnproven } from "./unproven.ts";

export const PRODUCT_PAGES: Record<string, Handler> = {
  "/products": showProducts,
  "/products/new": showAddProducts,
  "/products/roles": showRules,
  "/products/unproven": showUnproven,
  "/products/:id": (visit) => showProduct(visit),
  "/products/:id/remove": askToRemove,
};

export const PRODUCT_FORMS: Record<string, Handler> = {
  "/products/new": submitProducts,
  "/products/roles": submitRule,
  "/products/roles/remove": dropRule,
  "/products/roles/withhold": submitWithholding,
  "/products/unproven/ask": askToLink,
  "/products/unproven/leave": leaveUnproven,
  "/products/unproven/remove": stripUnproven,
  "/products/:id": submitLooks,
  "/products/:id/join": submitJoin,
  "/products/:id/split": submitSplit,
  "/products/:id/key": submitPublicKey,
  "/products/:id/remove": submitRemoval,
};
