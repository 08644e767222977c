import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { DownloadProof } from "../../src/marketplaces/client.ts";
import { type Call, type Params, type Reply, startStandIn } from "../marketplaces/stand-in.ts";
import { createBuyerLists, type Purchase } from "./polymart-buyers.ts";
import { sellerActions } from "./polymart-sellers.ts";
import { createUpdates } from "./polymart-updates.ts";

export const VENDOR_SECRET = "tygdCv7hvL1Gjgrz";

const example = (event: string, signature: string) => ({
  body: readFileSync(new URL(`../fixtures/polymart/${event}.json`, import.meta.url), "utf8"),
  signature,
});

/** The signed requests on Polymart's webhooks page, byte for byte. */
export const vendorExamples = {
  testEvent: example("testEvent", "fac5c63ff0887c9bc6822c733417444fee67ab43321f9253d7c2a4adb13ee252"),
  ping: example("ping", "68726b6f837f30e3bac0c57abd8d253eef484b2524d40ce3077c96b716af4242"),
  "product.update": example("product.update", "a1376b59ff94a10ed39246a504fc643a6a6e249d064ac6633a97eb166f37aced"),
  "product.user.purchase": example(
    "product.user.purchase",
    "e88717c30819245bbdda20b1f45ee6432096ff8433441b092637ef5c17c00331",
  ),
  "product.user.purchaseRemoved": example(
    "product.user.purchaseRemoved",
    "a4bbbc54071b5bd8baacd089fd439fdd9835b3c0e5c4a2e6a5ee5aef4934d9c0",
  ),
  "product.user.firstDownload": example(
    "product.user.firstDownload",
    "7782cc3896da23baad86cbd0c077245fbb6999d0465c45d6d30c3fe9c2aa9607",
  ),
};

export type PolymartStandIn = Awaited<ReturnType<typeof startPolymart>>;

const API_KEY = "stand-in-polymart-api-key";
const SELLER_ACTIONS = ["getUserData", "getResourceUserData", "listBuyers"];
const TOKEN_LIFE = 30 * 60_000;

const failure = (global: string) => ({ success: false, errors: { global } });
const numeric = (id = "") => (/^\d{1,15}$/.test(id) ? Number(id) : id);

function createMarket() {
  return {
    updates: createUpdates(),
    buyerLists: createBuyerLists(),
    products: new Map<
      string,
      { id: string; title: string; version?: string; price?: string; owner?: string; picture?: string }
    >(),
    /** The products that each API key covers. `API_KEY` covers those of no other. */
    apiKeys: new Map<string, string[]>([[API_KEY, []]]),
    revokedKeys: new Set<string>(),
    /** What is said of a product that the key does not cover is unknown. */
    uncovered: "refusal" as "refusal" | "stranger",
    users: new Map<string, string>(),
    purchases: [] as Purchase[],
    licenses: [] as { productId: string; license: string; userId?: string; number?: number }[],
    downloads: [] as DownloadProof[],
    tokens: new Map<string, { service: string | null; nonce: string | null; userId: string; expires: number }>(),
  };
}
type Market = ReturnType<typeof createMarket>;

function findPurchase(market: Market, userId?: string, productId?: string) {
  return market.purchases.findLast((entry) => entry.userId === userId && entry.productId === productId);
}

function purchaseFields(market: Market, userId?: string, productId?: string) {
  const found = findPurchase(market, userId, productId);
  return {
    purchaseValid: found?.valid ?? false,
    purchaseStatus: found?.status ?? "None",
    purchaseTime: found?.time ?? null,
  };
}

function covers({ apiKeys }: Market, key = "", productId = "") {
  const owner = [...apiKeys].find(([, products]) => products.includes(productId))?.[0];
  return key === (owner ?? API_KEY);
}

function findProof(market: Market, params: Params) {
  if (params.license !== undefined) {
    return market.licenses.find(
      ({ productId, license, number }) =>
        productId === params.resource_id && license === params.license && number?.toString() === params.license_number,
    );
  }
  return market.downloads.find(
    (proof) =>
      proof.token === params.download_token &&
      proof.productId === params.resource_id &&
      proof.userId === params.user_id &&
      proof.nonce === params.nonce &&
      proof.injectVersion === params.inject_version &&
      proof.agent === params.download_agent &&
      proof.time === params.download_time,
  );
}

const actions: Record<string, (market: Market, params: Params) => object> = {
  ...sellerActions,

  generateUserVerifyURL(_, params) {
    if (!params.service) return failure("A service is required");
    return { success: true, result: { url: `https://voxel.shop/verifyUser?${new URLSearchParams(params)}` } };
  },

  verifyUser(market, { service, nonce = null, token = "" }) {
    const found = market.tokens.get(token.toUpperCase());
    if (!found || found.service !== service || found.nonce !== nonce || found.expires < Date.now()) {
      return { success: false, message: "Invalid token" };
    }
    return { success: true, result: { user: { id: numeric(found.userId) } } };
  },

  verifyPurchase(market, params) {
    const known = [...market.licenses, ...market.downloads].some((entry) => entry.productId === params.resource_id);
    if (!known && !market.products.has(params.resource_id ?? "")) {
      return { ...failure("BAD_PRODUCT_ID"), error: "BAD_PRODUCT_ID" };
    }
    const proof = findProof(market, params);
    const refunded = findPurchase(market, proof?.userId, proof?.productId)?.valid === false;
    return proof && !refunded ? { success: true } : { success: "false", errors: [] };
  },

  getUserData(market, { user_id = "", api_key }) {
    const productIds = market.purchases
      .filter((entry) => entry.userId === user_id && covers(market, api_key, entry.productId))
      .map((entry) => entry.productId);
    return {
      success: "true",
      errors: [],
      user: { id: numeric(user_id), username: market.users.get(user_id) ?? null, profilePictureURL: null },
      resources: [...new Set(productIds)].map((id) => ({
        id,
        title: market.products.get(id)?.title ?? null,
        url: `https://voxel.shop/resource/${id}`,
        downloaded: true,
        ...purchaseFields(market, user_id, id),
      })),
    };
  },

  getResourceUserData(market, { user_id, resource_id, api_key }) {
    const covered = covers(market, api_key, resource_id);
    if (!covered && market.uncovered === "refusal") return failure("You do not own this resource");
    return {
      success: true,
      errors: { global: "" },
      resource: { id: resource_id, ...purchaseFields(market, covered ? user_id : undefined, resource_id) },
      user: { id: numeric(user_id) },
    };
  },

  listBuyers(market, { resource_id = "", api_key, start }) {
    if (!market.products.has(resource_id) || !covers(market, api_key, resource_id))
      return failure("You do not own this resource");
    return market.buyerLists.reply(market.purchases, resource_id, start);
  },

  getAccountInfo(market, { user_id = "" }) {
    const username = market.users.get(user_id);
    const statistics = { resourceCount: [...market.products.values()].filter(({ owner }) => owner === user_id).length };
    return username
      ? { success: true, user: { id: user_id, username, discordId: "", statistics } }
      : failure("Unknown user");
  },

  getResourceUpdates: (market, params) =>
    market.products.has(params.resource_id ?? "") ? market.updates.reply(params) : failure("Unknown resource"),

  getResourceInfo(market, { resource_id = "" }) {
    const product = market.products.get(resource_id);
    if (!product) return failure("Unknown resource");
    const { id, title, version, price = "4.99" } = product;
    const update = { id: "107", version, title: "Fixes", description: "<p>Small fixes.</p>", time: "1709265176" };
    return {
      success: true,
      resource: {
        id,
        title,
        subtitle: null,
        price,
        thumbnailURL: product.picture ?? null,
        url: `https://voxel.shop/resource/${id}`,
        owner: { name: null, id: null },
        owner_id: product.owner,
        updates: { latest: version ? { ...update, snapshot: "0", beta: "0" } : null },
      },
    };
  },
};

function answer(market: Market, { method, action, params }: Call): Reply {
  if (action === "status") return { body: "ok" };
  const keyWorks = market.apiKeys.has(params.api_key) && !market.revokedKeys.has(params.api_key);
  const forbidden = SELLER_ACTIONS.includes(action) && (method !== "POST" || !keyWorks);
  const response = forbidden
    ? failure("Invalid API key")
    : (actions[action]?.(market, params) ?? failure("Unknown action"));
  return { body: { request: { action, cacheMaxAge: 60 }, response } };
}

/** Polymart's API. Failures come as HTTP 200, and booleans and IDs change type from one action to the next. */
export async function startPolymart() {
  const market = createMarket();
  const standIn = await startStandIn("/v1", (call) => answer(market, call), { request: {}, response: { errors: [] } });
  return Object.assign(standIn, {
    updates: market.updates,
    buyerLists: market.buyerLists,
    apiKey: API_KEY,
    revokedKeys: market.revokedKeys,
    /** A team's key, which alone covers these products. */
    addApiKey(key: string, productIds: string[]) {
      market.apiKeys.set(key, productIds);
    },
    answerUncoveredWith(reply: Market["uncovered"]) {
      market.uncovered = reply;
    },
    addProduct(product: {
      id: string;
      title: string;
      version?: string;
      price?: string;
      owner?: string;
      picture?: string;
    }) {
      market.products.set(product.id, product);
    },
    addUser(id: string, username: string) {
      market.users.set(id, username);
    },
    /** `time` is in milliseconds or in Unix seconds, and null for the product's author. */
    purchase(
      userId: string,
      productId: string,
      options: Partial<Pick<Purchase, "status" | "time" | "price" | "currency">> = {},
    ) {
      const { status = "Confirmed", time = Date.now(), ...paid } = options;
      const seconds = time && time > 1e11 ? Math.floor(time / 1000) : time;
      market.purchases.push({ userId, productId, valid: true, status, time: seconds, ...paid });
    },
    refund(userId: string, productId: string) {
      const time = findPurchase(market, userId, productId)?.time ?? null;
      market.purchases.push({ userId, productId, valid: false, status: "Refunded", time });
    },
    addLicense(productId: string, license: string, options: { userId?: string; number?: number } = {}) {
      market.licenses.push({ productId, license, ...options });
    },
    removeLicense(license: string) {
      market.licenses = market.licenses.filter((entry) => entry.license !== license);
    },
    addDownload(proof: DownloadProof) {
      market.downloads.push(proof);
    },
    /** The user opens the verification page, agrees, and is shown a token. */
    approve(verifyUrl: string, userId: string) {
      const query = new URL(verifyUrl).searchParams;
      const token = randomBytes(5)
        .toString("hex")
        .toUpperCase()
        .replace(/^(...)(...)(...).$/, "$1-$2-$3");
      const expires = Date.now() + TOKEN_LIFE;
      market.tokens.set(token, { service: query.get("service"), nonce: query.get("nonce"), userId, expires });
      return token;
    },
  });
}
