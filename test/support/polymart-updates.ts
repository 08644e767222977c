import type { Params } from "../marketplaces/stand-in.ts";

export interface Update {
  id: number;
  /** Unix seconds. */
  time: number;
  version: string;
  title: string;
  description: string;
  downloadReady: boolean;
  snapshot: boolean;
  beta: boolean;
}

/** The part of Polymart's stand-in that lists a product's updates. */
export function createUpdates() {
  const byProduct = new Map<string, Update[]>();
  let lastId = 500;
  const updates = {
    /** The wiki shows numbers and booleans, and one client's data has strings. */
    asStrings: false,
    /** The result can be changed, as on the product's page. */
    add(product: string, version: string, more: Partial<Update> = {}) {
      const flags = { downloadReady: true, snapshot: false, beta: false };
      const time = Math.floor(Date.now() / 1000);
      const update = { id: ++lastId, time, version, title: "News", description: "Fixes", ...flags, ...more };
      byProduct.set(product, [update, ...(byProduct.get(product) ?? [])]);
      return update;
    },
    withdraw(update: Update) {
      for (const [product, all] of byProduct)
        byProduct.set(
          product,
          all.filter((each) => each !== update),
        );
    },
    reply({ resource_id: id = "", start = "0", limit = "25" }: Params) {
      const all = byProduct.get(id) ?? [];
      const end = Number(start) + Math.min(Math.max(Number(limit), 5), 50);
      const asString = ([name, value]: [string, unknown]) => [
        name,
        String(typeof value === "boolean" ? +value : value),
      ];
      const page = all
        .slice(Number(start), end)
        .map((update) => ({ ...update, url: `https://voxel.shop/product/${id}/plugin/update/${update.id}` }))
        .map((update) => (updates.asStrings ? Object.fromEntries(Object.entries(update).map(asString)) : update));
      const paging = { result_count: page.length, more: end < all.length, next_start: end, total: all.length };
      return { success: true, ...paging, resource: { id }, errors: [], updates: page };
    },
  };
  return updates;
}
