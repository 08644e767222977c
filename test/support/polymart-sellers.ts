import type { Params } from "../marketplaces/stand-in.ts";

interface Market {
  products: Map<string, { id: string; title: string; owner?: string }>;
  users: Map<string, string>;
}

/** Polymart's ways of finding a seller and their products. None needs a key. */
export const sellerActions = {
  getUserId({ users }: Market, { username = "" }: Params) {
    const [id, name] = [...users].find(([, each]) => each.toLowerCase() === username.toLowerCase()) ?? [];
    return id
      ? { success: true, user: { id, username: name } }
      : { success: false, errors: { global: "Unknown user" } };
  },

  /** The query matches titles, and never owners. */
  search({ products }: Market, { query = "" }: Params) {
    const plain = (text: string) => text.replace(/[^a-z\d ]/gi, "").toLowerCase();
    const all = [...products.values()].filter(({ title }) => plain(title).includes(plain(query)));
    const result = all.slice(0, 25).map(({ id, title, owner = "999999" }) => ({
      id,
      title,
      url: `https://voxel.shop/resource/${id}?utm_source=api`,
      owner: { type: "user", id: Number(owner) },
    }));
    return { success: true, more: all.length > 25, total: all.length, result };
  },
};
