export const STORES = ["polymart", "patchkit"] as const;
export type Store = (typeof STORES)[number];

export const STORE_NAMES: Record<Store, string> = { polymart: "Polymart", patchkit: "PatchKit" };

export interface Product {
  /** `polymart:<id>` or `patchkit:<app name>`. */
  id: string;
  title: string;
  subtitle?: string;
  url?: string;
}

export function productId(store: Store, idInStore: string): string {
  return `${store}:${idInStore}`;
}

export function storeOf(id: string): Store {
  return id.startsWith("patchkit:") ? "patchkit" : "polymart";
}

/** The marketplace's own name for a product: Polymart's number or PatchKit's app name. */
export function idInStore(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}
