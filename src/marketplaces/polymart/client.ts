import { refused } from "../../base/outcome.ts";
import { unwrap } from "../../base/text.ts";
import type { Client, KeyAnswer } from "../client.ts";
import { unclear } from "../client.ts";
import { fullId, ownId } from "../products.ts";
import type { PolymartApi, Verdict } from "./api.ts";
import { toProduct } from "./listing.ts";
import { productIdFromUrl, productUrl } from "./urls.ts";

const NAME_PATIENCE_MS = 1500;
const NO_API_KEY = { status: "unauthorized", reason: "There is no Polymart API key." } as const;

function answerOf(verdict: Verdict): KeyAnswer {
  if (verdict.status !== "unknown") return { status: verdict.status === "valid" ? "yes" : "no" };
  return { ...unclear(verdict), because: verdict.code && "no-such-product" };
}

export function polymartClient(api: PolymartApi, apiKey: string | undefined): Client {
  return {
    findProduct: ({ id = "" }) => findProduct(api, apiKey, id),

    async latestRelease(product) {
      const answer = await api.product(ownId(product));
      if (answer.status === "unknown") return unclear(answer);
      return answer.status === "ok" && answer.latest ? { status: "yes", version: answer.latest } : { status: "no" };
    },

    // Listing a product's buyers is the call that needs the right key with the right permission.
    async testApiKey(key, products) {
      let reason: string | undefined;
      // One product may be another team's, or deleted.
      for (const product of products.slice(0, 3)) {
        const test = await api.checkApiKey(key, ownId(product));
        if (test.status !== "invalid") return answerOf(test);
        reason = test.reason;
      }
      if (reason) return { status: "unauthorized", reason };
      return { status: (await api.userData(key, "1")).status === "ok" ? "yes" : "no" };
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
      if (!apiKey) return NO_API_KEY;
      const answer = await api.username(ownId(account), NAME_PATIENCE_MS);
      return answer.status === "ok" ? { status: "yes", name: answer.username } : unclear(answer);
    },

    async purchasesOf(account) {
      if (!apiKey) return NO_API_KEY;
      const answer = await api.userData(apiKey, ownId(account));
      if (answer.status !== "ok") return unclear(answer);
      const paid = answer.products.filter((entry) => entry.owned);
      const owned = new Map(paid.map(({ id, purchasedAt }) => [fullId("polymart", id), purchasedAt]));
      return { status: "yes", name: answer.username, owned };
    },

    async owns(account, product) {
      if (!apiKey) return NO_API_KEY;
      const answer = await api.ownership(apiKey, ownId(product), ownId(account));
      return answer.status === "ok" ? { status: answer.owned ? "yes" : "no" } : unclear(answer);
    },

    checkKey: (product, license, { number } = {}) =>
      api.verifyLicense({ productId: ownId(product), license, number }).then(answerOf),

    checkDownload: (proof) => api.verifyDownload(proof).then(answerOf),
  };
}

async function findProduct(
  api: PolymartApi,
  apiKey: string | undefined,
  typed: string,
): ReturnType<Client["findProduct"]> {
  const text = unwrap(typed).replace(/^polymart:/i, "");
  const id = /^\d{1,20}$/.test(text) ? text.replace(/^0+(?=.)/, "") : productIdFromUrl(text);
  if (!id) return refused("That is not a Polymart product. Give its number, or paste the address of its page.");
  const answer = await api.product(id);
  if (answer.status === "missing")
    return refused(`Polymart has no product ${id}. Paste the address of its page instead.`);
  if (answer.status !== "ok") {
    const caveat = "Polymart did not answer, so the title is missing. The next webhook brings it.";
    return { status: "ok", product: toProduct({ id, url: productUrl(id) }), caveat };
  }
  const access = apiKey ? await api.checkApiKey(apiKey, id) : undefined;
  const caveat =
    "Polymart rejects your API key for this product, so earlier purchases cannot be read. Enter its owner's key with /setup polymart.";
  return { status: "ok", product: answer.product, caveat: access?.status === "invalid" ? caveat : undefined };
}
