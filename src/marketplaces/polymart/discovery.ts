import * as z from "zod";
import { unwrap } from "../../base/text.ts";
import type { FormField } from "../../messages/interaction.ts";
import { type FoundProduct, type ListProducts, MOST_AT_ONCE } from "../discovery.ts";
import { id, lenient, text } from "../fields.ts";
import { ownId, type Product } from "../products.ts";
import type { Actions } from "./actions.ts";
import { listingSchema, toProduct } from "./listing.ts";
import { buyersReply, userDataReply } from "./replies.ts";
import { productUrl, userIdFromText } from "./urls.ts";

export const SELLER_FIELD: FormField = {
  name: "seller",
  label: "Your Polymart name, or your profile's link",
  hint: "Shopbell looks for your products with it",
};

/** How many known products lend their owner and title to the search. */
const LEADS = 3;

const ownerSchema = lenient(z.object({ id: lenient(id), type: text }));
const userReply = z.object({ user: z.object({ id }) });
const ownerReply = z.object({ resource: z.object({ owner: ownerSchema, owner_id: lenient(id) }) });
const searchReply = z.object({ result: z.array(listingSchema.extend({ owner: ownerSchema })) });
const account = lenient(z.object({ statistics: z.object({ resourceCount: z.coerce.number() }) }));
const countReply = z.object({ user: account, shop: account });

type Listing = z.infer<typeof listingSchema>;

interface Owner {
  id: string;
  /** Unknown when a product's page leaves it out. */
  type?: string;
}

/** One search. After the first call that goes unanswered, no more are made. */
interface Search {
  ask<T>(action: string, params: Record<string, string>, schema: z.ZodType<T>): Promise<T | undefined>;
  apiKeys: string[];
  notes: string[];
}

/** Polymart has no call that lists a seller's products, so each way that might is tried, and every find is confirmed. */
export function polymartDiscovery(actions: Pick<Actions, "ask">, apiKeys: string[]): ListProducts {
  return async ({ typed, titles, known }) => {
    if (apiKeys.length === 0)
      return { status: "unauthorized", reason: "Without an API key, Polymart cannot say which products are yours." };
    let unanswered: string | undefined;
    const search: Search = {
      apiKeys,
      notes: [],
      async ask(action, params, schema) {
        const answer = unanswered ? undefined : await actions.ask(action, params, schema);
        if (answer?.status === "unknown" && !answer.code) unanswered = answer.reason;
        return answer?.status === "ok" ? answer.reply : undefined;
      },
    };
    const seller = unwrap(typed.seller ?? "")
      .replace(/^@/, "")
      .slice(0, 200);
    const leads = known.slice(-LEADS);
    const owners = await ownersOf(search, seller, leads);
    // A seller's products often share a word, or carry the seller's name.
    const guesses = owners.length > 0 ? [seller, ...leads.map(({ title }) => title.split(" ")[0] ?? "")] : [];
    const listings = [...(await ownedBy(search, owners)), ...(await searchFor(search, owners, titles, guesses))];

    const isNamed = (title: string): boolean => titles.some((each) => isTitled(title, each));
    const candidates = [...new Map(listings.map((listing) => [listing.id, listing])).values()]
      .map(({ id, title, subtitle }) => toProduct({ id, title, subtitle, url: productUrl(id) }))
      .filter(({ id }) => !known.some((product) => product.id === id));
    const found: FoundProduct[] = [];
    for (const product of candidates.slice(0, MOST_AT_ONCE))
      if (await isTheirs(search, product)) found.push({ product, named: isNamed(product.title) });

    const all = [...known, ...found.map(({ product }) => product)];
    const missed = titles.filter((each) => !all.some(({ title }) => isTitled(title, each)));
    const expected = await countOf(search, owners);
    const { notes } = search;
    if (unanswered)
      return { status: "yes", found, notes: [`${unanswered} Some products may be missing, so try again later.`] };
    if (missed.length > 0)
      notes.push(`None of your products was found as: ${missed.join(", ")}. Paste their links instead.`);
    if (expected > all.length)
      notes.push(
        `Polymart counts ${expected} products of yours, and Shopbell has found ${all.length}. Paste the links of the others.`,
      );
    return { status: "yes", found, notes };
  };
}

/** Nothing says whose key it is, so the seller's name and the pages of their products must. */
async function ownersOf(search: Search, seller: string, leads: Product[]): Promise<Owner[]> {
  const { ask, notes } = search;
  const id = seller && (userIdFromText(seller) ?? (await ask("getUserId", { username: seller }, userReply))?.user.id);
  if (seller && !id) notes.push(`Polymart has no user called ${seller}. Paste your profile's link instead.`);
  const owners: Owner[] = id ? [{ id, type: "user" }] : [];
  for (const product of leads) {
    const page = (await ask("getResourceInfo", { resource_id: ownId(product.id) }, ownerReply))?.resource;
    const owner = { id: page?.owner?.id ?? page?.owner_id ?? "", type: page?.owner?.type };
    if (owner.id && !owners.some((each) => isSame(each, owner)) && (await isTheirs(search, product)))
      owners.push(owner);
  }
  return owners;
}

/** Authors seem to count as owners of their own products. */
async function ownedBy({ ask, apiKeys }: Search, owners: Owner[]): Promise<Listing[]> {
  const listings: Listing[] = [];
  for (const { id } of owners.filter(isUser))
    for (const api_key of apiKeys)
      listings.push(...((await ask("getUserData", { api_key, user_id: id }, userDataReply))?.resources ?? []));
  return listings;
}

/** Search has no filter for owners, so its results are sifted. */
async function searchFor({ ask }: Search, owners: Owner[], titles: string[], guesses: string[]): Promise<Listing[]> {
  const listings: Listing[] = [];
  for (const query of new Set([...titles, ...guesses.filter((each) => plain(each) && !userIdFromText(each))])) {
    for (const { owner, ...listing } of (await ask("search", { query, sort: "relevant" }, searchReply))?.result ?? []) {
      const named = titles.includes(query) && isTitled(listing.title ?? "", query);
      if (named || owners.some((each) => isSame(each, owner))) listings.push(listing);
    }
  }
  return listings;
}

async function isTheirs({ ask, apiKeys }: Search, { id }: Product): Promise<boolean> {
  for (const api_key of apiKeys)
    if (await ask("listBuyers", { api_key, resource_id: ownId(id) }, buyersReply)) return true;
  return false;
}

async function countOf({ ask }: Search, owners: Owner[]): Promise<number> {
  let total = 0;
  for (const owner of owners) {
    const info = await ask("getAccountInfo", { [isUser(owner) ? "user_id" : "shop_id"]: owner.id }, countReply);
    total += (info?.user ?? info?.shop)?.statistics.resourceCount ?? 0;
  }
  return total;
}

const isUser = ({ type = "user" }: Owner): boolean => type === "user";

/** A user and a team may have the same number. */
const isSame = (one: Owner, other?: Partial<Owner>): boolean =>
  one.id === other?.id && (!one.type || !other.type || one.type === other.type);

const plain = (title: string): string => title.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** Sellers add versions and slogans to a title, and leave them out when they type it. */
const isTitled = (title: string, typed: string): boolean => plain(title).startsWith(plain(typed));
