import type { Values } from "../messages/interaction.ts";
import type { Answer } from "./client.ts";
import type { Product } from "./products.ts";

export interface FoundProduct {
  product: Product;
  appSecret?: string;
  /** The seller asked for this one, by its title or its secret. */
  named?: boolean;
}

export interface Clues {
  /** The boxes of the marketplace's `products.search`. */
  typed: Values;
  /** What the seller typed that is neither a link nor an ID. */
  titles: string[];
  /** The shop's products on this marketplace so far. */
  known: Product[];
}

/** Gives only products that are confirmed as the seller's. `notes` tell the seller what was not found, and why. */
export type ListProducts = (clues: Clues) => Promise<Answer<{ found: FoundProduct[]; notes: string[] }>>;

export const MOST_AT_ONCE = 100;
