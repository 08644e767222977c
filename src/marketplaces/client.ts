import type { Outcome } from "../base/outcome.ts";
import type { Values } from "../messages/interaction.ts";
import type { BuyerPage } from "./buyer-lists.ts";
import type { ListProducts } from "./discovery.ts";
import type { Version } from "./events.ts";
import type { Product } from "./products.ts";
import type { ListingHints, ReleaseLists } from "./release-lists.ts";
import type { Unknown } from "./request.ts";

/** Only yes and no are verdicts on a buyer. The other two grant and remove nothing, and their reason holds no secret. */
export type Answer<Yes = unknown, No = unknown, Unclear = unknown> =
  | ({ status: "yes" } & Yes)
  | ({ status: "no" } & No)
  | ({ status: "unclear"; reason: string; afterMs?: number } & Unclear)
  | { status: "unauthorized"; reason: string };

export type KeyAnswer = Answer<
  /** To be kept, and sent with the next question about this key. */
  { memo?: string },
  /** A `weak` no is also what a wrong credential would bring, and a `doubtful` one what an unknown error would. */
  { blocked?: boolean; weak?: boolean; doubtful?: boolean },
  { because?: "outage" | "no-such-product" | "no-keys" }
>;

export interface Owned {
  name?: string;
  /** When each product was bought, and when those that are temporary run out. */
  owned: Map<string, number | undefined>;
  until?: Map<string, number | undefined>;
  partial?: boolean;
}

/** What a marketplace can be asked on behalf of one shop. Products and accounts go by their full IDs. Nothing throws. */
export interface Client {
  /** From what the seller typed: `id`, or the fields of the marketplace's form. */
  findProduct(
    typed: Values,
  ): Promise<Outcome<{ product: Product; caveat?: string; appSecret?: string; detail?: string }>>;
  /** The seller's other products, as far as they can be found. */
  listProducts?: ListProducts;
  /** Yes without an address means that the product has none. */
  pictureOf?(product: string): Promise<Answer<{ url?: string }>>;
  latestRelease?(product: string): Promise<Answer<{ version: Version }>>;
  /** No means that there is nothing to ask with, such as an app secret. */
  listReleases?(product: string, hints?: ListingHints): Promise<Answer<ReleaseLists>>;
  /** One page: the first, or the one that a page's `next` names. No means that no credential can read them. */
  listBuyers?(product: string, cursor?: string): Promise<Answer<BuyerPage>>;
  /** No means that nothing could prove or disprove it. */
  testApiKey?(apiKey: string, products: string[]): Promise<Answer>;
  /** Whether one of the shop's API keys can read this product's buyers. A free product needs none. */
  covers?(product: string): Promise<Answer<{ keyNumber?: number; free?: boolean }>>;
  /** The marketplace's own clock. */
  time?(): Promise<Answer<{ now: number }>>;
  /** The page at which a buyer gets a token for this nonce. */
  proofPage?(nonce: string): Promise<Answer<{ url: string }>>;
  proveAccount?(token: string, nonce: string): Promise<Answer<{ account: string }>>;
  /** The account whose owner has connected it to this Discord user. */
  accountOfMember?(discordId: string): Promise<Answer<{ account: string; name?: string }>>;
  /** The other way round. No means that the account shows no Discord user. */
  memberOfAccount?(account: string): Promise<Answer<{ memberId: string }>>;
  nameOf?(account: string): Promise<Answer<{ name: string }>>;
  /** Where it is missing, `owns` is asked for each product. Absence from this list is no verdict, and a `partial` one is worth asking for again. */
  purchasesOf?(account: string): Promise<Answer<Owned>>;
  /** `until` is when it runs out by itself. At a `glance`, a no is not made sure of, and so is no verdict. */
  owns?(
    account: string,
    product: string,
    how?: { glance?: boolean },
  ): Promise<Answer<{ since?: number; until?: number }>>;
  checkKey?(product: string, key: string, more?: { memo?: string; number?: number }): Promise<KeyAnswer>;
  checkDownload?(proof: DownloadProof): Promise<Answer>;
}

/** The seven placeholders that prove a download. */
export interface DownloadProof {
  token: string;
  productId: string;
  userId: string;
  nonce: string;
  injectVersion: string;
  agent: string;
  time: string;
}

/** `unclear` from a service's own client. */
export function unclear({ reason, afterMs }: Unknown): { status: "unclear"; reason: string; afterMs?: number } {
  return { status: "unclear", reason, afterMs };
}
