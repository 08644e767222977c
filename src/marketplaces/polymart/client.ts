import { refused } from "../../base/outcome.ts";
import { unwrap } from "../../base/text.ts";
import type { Answer, Client, KeyAnswer } from "../client.ts";
import { unclear } from "../client.ts";
import { fullId, ownId } from "../products.ts";
import type { Unknown } from "../request.ts";
import type { PolymartApi, Verdict } from "./api.ts";
import { polymartBuyers } from "./buyers.ts";
import { polymartDiscovery } from "./discovery.ts";
import type { Keyring } from "./keyring.ts";
import { toProduct } from "./listing.ts";
import { productIdFromUrl, productUrl } from "./urls.ts";

const NAME_PATIENCE_MS = 1500;
const NO_API_KEY = { status: "unauthorized", reason: "There is no Polymart API key." } as const;

function answerOf(verdict: Verdict): KeyAnswer {
  if (verdict.status !== "unknown") return { status: verdict.status === "valid" ? "yes" : "no" };
  return { ...unclear(verdict), because: verdict.code === "bad-product" ? "no-such-product" : undefined };
}

/** What a process has learned, for all shops. */
interface Known {
  keyring: Keyring;
  isFree(productId: string): Promise<boolean>;
}

export function polymartClient(api: PolymartApi, apiKeys: string[], { keyring, isFree }: Known): Client {
  const covers: NonNullable<Client["covers"]> = async (product) => {
    if (apiKeys.length === 0) return NO_API_KEY;
    const found = await keyring.keyFor(apiKeys, ownId(product), true);
    if (found.status === "yes") return { status: "yes", keyNumber: apiKeys.indexOf(found.key) + 1 };
    return found.status === "no" && (await isFree(ownId(product))) ? { status: "yes", free: true } : found;
  };

  return {
    findProduct: ({ id = "" }) => findProduct(api, covers, id),

    async pictureOf(product) {
      const answer = await api.product(ownId(product));
      if (answer.status === "unknown") return unclear(answer);
      return answer.status === "ok" ? { status: "yes", url: answer.product.imageUrl } : { status: "no" };
    },

    async latestRelease(product) {
      const answer = await api.product(ownId(product));
      if (answer.status === "unknown") return unclear(answer);
      return answer.status === "ok" && answer.latest ? { status: "yes", version: answer.latest } : { status: "no" };
    },

    testApiKey: (key, products) => keyring.test(key, products.map(ownId)),

    covers,

    listProducts: polymartDiscovery(api, apiKeys),

    listBuyers: polymartBuyers(api, apiKeys, keyring),

    async time() {
      const now = await api.time();
      return now ? { status: "yes", now } : { status: "unclear", reason: "Polymart did not tell the time." };
    },

    async proofPage(nonce) {
      const answer = await api.verifyUrl(nonce);
      return answer.status === "ok" ? { status: "yes", url: answer.url } : unclear(answer);
    },

    async proveAccount(token, nonce) {
      const answer = await api.verifyUser(token, nonce);
      if (answer.status === "valid") return { status: "yes", account: fullId("polymart", answer.userId) };
      return answer.status === "invalid" ? { status: "no" } : unclear(answer);
    },

    async nameOf(account) {
      if (apiKeys.length === 0) return NO_API_KEY;
      const answer = await api.username(ownId(account), NAME_PATIENCE_MS);
      return answer.status === "ok" ? { status: "yes", name: answer.username } : unclear(answer);
    },

    purchasesOf: (account) => purchasesOf(api, apiKeys, ownId(account)),

    async owns(account, product) {
      if (apiKeys.length === 0) return NO_API_KEY;
      const found = await keyring.keyFor(apiKeys, ownId(product));
      if (found.status === "no") return { status: "unauthorized", reason: "No Polymart API key covers that product." };
      if (found.status !== "yes") return found;
      const answer = await api.ownership(found.key, ownId(product), ownId(account));
      if (answer.status === "ok") return { status: answer.owned ? "yes" : "no" };
      if (answer.code) keyring.forget(found.key, ownId(product));
      return unclear(answer);
    },

    // The memo is the license's number, without which it would be refused the next time.
    async checkKey(product, license, { memo, number = Number(memo) || undefined } = {}) {
      const productId = ownId(product);
      if (await isFree(productId))
        return { status: "unclear", reason: "A free product has no licenses.", because: "no-keys" };
      const answer = answerOf(await api.verifyLicense({ productId, license, number }));
      if (answer.status === "yes") return { ...answer, memo: number?.toString() };
      return answer.status === "no" ? { ...answer, doubtful: true } : answer;
    },

    checkDownload: (proof) => api.verifyDownload(proof).then(answerOf),
  };
}

/** Each key shows only its own products, so all are asked. */
async function purchasesOf(
  api: PolymartApi,
  apiKeys: string[],
  userId: string,
): ReturnType<Required<Client>["purchasesOf"]> {
  const owned = new Map<string, number | undefined>();
  const failures: Unknown[] = [];
  let name: string | undefined;
  for (const key of apiKeys) {
    const answer = await api.userData(key, userId);
    if (answer.status === "ok") {
      name ??= answer.username;
      for (const entry of answer.products) if (entry.owned) owned.set(fullId("polymart", entry.id), entry.purchasedAt);
    } else if (answer.afterMs !== undefined) return unclear(answer);
    else failures.push(answer);
  }
  const passing = failures.find(({ code }) => code !== "bad-key");
  if (failures.length < apiKeys.length) return { status: "yes", name, owned, partial: passing && !passing.code };
  return passing ? unclear(passing) : { status: "unauthorized", reason: (failures[0] ?? NO_API_KEY).reason };
}

async function findProduct(
  api: PolymartApi,
  covers: (product: string) => Promise<Answer>,
  typed: string,
): ReturnType<Client["findProduct"]> {
  const text = unwrap(typed).replace(/^polymart:/i, "");
  const id = /^\d{1,20}$/.test(text) ? text.replace(/^0+(?=.)/, "") : productIdFromUrl(text);
  if (!id) return refused("That is not a Polymart product. Give its number, or paste the address of its page.");
  const answer = await api.product(id);
  if (answer.status === "missing")
    return refused(`Polymart has no product ${id}. Paste the address of its page instead.`);
  if (answer.status !== "ok") {
    const caveat = "Polymart did not answer, so the title is missing. Shopbell will add it later.";
    return { status: "ok", product: toProduct({ id, url: productUrl(id) }), caveat };
  }
  const access = await covers(answer.product.id);
  const caveat =
    "None of your API keys covers this product, so earlier purchases cannot be read. Add its owner's key with /setup polymart.";
  return { status: "ok", product: answer.product, caveat: access.status === "no" ? caveat : undefined };
}
