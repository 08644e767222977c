import type { Clock } from "../../base/clock.ts";
import type { DownloadProof } from "../client.ts";
import type { Version } from "../events.ts";
import type { Product } from "../products.ts";
import type { ClientOptions, Unknown } from "../request.ts";
import { readTime } from "../times.ts";
import { type Actions, createActions } from "./actions.ts";
import { branchOf, toProduct, toVersion } from "./listing.ts";
import * as replies from "./replies.ts";

/** Polymart ties a link token to this name and the nonce. */
const SERVICE = "bot.shopbell";

export type Verdict = { status: "valid" } | { status: "invalid" } | Unknown;

export interface UserProduct {
  id: string;
  title?: string;
  url?: string;
  /** False for a free download. Undefined when Polymart's entry does not say. */
  owned: boolean | undefined;
  purchasedAt?: number;
}

/** No method throws. Product IDs are Polymart's own, without `polymart:`, except inside a `Product`. */
export interface PolymartApi {
  ask: Actions["ask"];
  time(): Promise<number | undefined>;
  verifyUrl(nonce: string): Promise<{ status: "ok"; url: string } | Unknown>;
  verifyUser(
    token: string,
    nonce: string,
  ): Promise<{ status: "valid"; userId: string } | { status: "invalid" } | Unknown>;
  verifyLicense(claim: { productId: string; license: string; number?: number }): Promise<Verdict>;
  verifyDownload(proof: DownloadProof): Promise<Verdict>;
  userData(
    apiKey: string,
    userId: string,
  ): Promise<{ status: "ok"; username?: string; products: UserProduct[] } | Unknown>;
  ownership(
    apiKey: string,
    productId: string,
    userId: string,
  ): Promise<{ status: "ok"; owned: boolean; purchasedAt?: number } | Unknown>;
  username(userId: string, timeoutMs?: number): Promise<{ status: "ok"; username: string } | Unknown>;
  product(
    productId: string,
  ): Promise<{ status: "ok"; product: Product; free: boolean; latest?: Version } | { status: "missing" } | Unknown>;
  checkApiKey(
    apiKey: string,
    productId: string,
  ): Promise<{ status: "valid" } | { status: "invalid"; reason: string } | Unknown>;
}

export function createPolymartApi({ clock = Date.now, ...options }: ClientOptions & { clock?: Clock }): PolymartApi {
  const { time, ask, read } = createActions(options, clock);

  async function verifyPurchase(params: Record<string, string>): Promise<Verdict> {
    const answer = await ask("verifyPurchase", params, replies.verifyPurchaseReply);
    if (answer.status === "unknown") return answer;
    return { status: answer.status === "ok" && answer.reply.resource?.purchaseValid !== false ? "valid" : "invalid" };
  }

  return {
    ask,
    time,

    async verifyUrl(nonce) {
      const answer = await read("generateUserVerifyURL", { service: SERVICE, nonce }, replies.verifyUrlReply);
      return answer.status === "ok" ? { status: "ok", url: answer.reply.result.url } : answer;
    },

    async verifyUser(token, nonce) {
      const answer = await ask("verifyUser", { service: SERVICE, token, nonce }, replies.verifyUserReply);
      if (answer.status === "refused") return { status: "invalid" };
      return answer.status === "ok" ? { status: "valid", userId: answer.reply.result.user.id } : answer;
    },

    verifyLicense: ({ productId, license, number }) =>
      verifyPurchase({ resource_id: productId, license, ...(number ? { license_number: String(number) } : {}) }),

    verifyDownload: (proof) =>
      verifyPurchase({
        download_token: proof.token,
        resource_id: proof.productId,
        user_id: proof.userId,
        nonce: proof.nonce,
        inject_version: proof.injectVersion,
        download_agent: proof.agent,
        download_time: proof.time,
      }),

    async userData(apiKey, userId) {
      const schema = replies.userDataReply.refine(({ user }) => isAbout(user, userId));
      const answer = await read("getUserData", { api_key: apiKey, user_id: userId }, schema);
      if (answer.status !== "ok") return answer;
      const products = answer.reply.resources.map(({ id, title, url, ...purchase }) => ({
        id,
        title,
        url,
        owned: isOwned(purchase),
        purchasedAt: readTime(purchase.purchaseTime, clock()),
      }));
      return { status: "ok", username: answer.reply.user?.username, products };
    },

    async ownership(apiKey, productId, userId) {
      const schema = replies.ownershipReply.refine(
        ({ user, resource }) => isAbout(user, userId) && isAbout(resource, productId),
      );
      const answer = await read(
        "getResourceUserData",
        { api_key: apiKey, resource_id: productId, user_id: userId },
        schema,
      );
      if (answer.status !== "ok") return answer;
      const { resource } = answer.reply;
      return { status: "ok", owned: isOwned(resource) === true, purchasedAt: readTime(resource.purchaseTime, clock()) };
    },

    async username(userId, timeoutMs) {
      const answer = await read("getAccountInfo", { user_id: userId }, replies.accountReply, timeoutMs);
      return answer.status === "ok" ? { status: "ok", username: answer.reply.user.username } : answer;
    },

    async product(productId) {
      const answer = await ask("getResourceInfo", { resource_id: productId }, replies.productReply);
      if (answer.status === "unknown" && answer.code !== "bad-product") return answer;
      if (answer.status !== "ok") return { status: "missing" };
      const { resource } = answer.reply;
      const upload = resource.updates?.latest;
      const latest = upload && toVersion(resource, { ...upload, branch: branchOf(upload) }, clock());
      return { status: "ok", product: toProduct(resource), free: Number(resource.price) === 0, latest };
    },

    async checkApiKey(apiKey, productId) {
      const answer = await ask("listBuyers", { api_key: apiKey, resource_id: productId }, replies.buyersReply);
      if (answer.status !== "refused") return answer.status === "ok" ? { status: "valid" } : answer;
      const cause = `Polymart refused the API key${answer.message ? ` ("${answer.message}")` : ""}.`;
      const fix = `Use a key from the account or team that owns product ${productId}, with the permission "list resources & buyers".`;
      return { status: "invalid", reason: `${cause} ${fix}` };
    },
  };
}

/** Polymart caches some replies. One that names another user or product must not be believed. */
function isAbout(subject: { id?: string } | undefined, id: string): boolean {
  return subject?.id === undefined || subject.id === id;
}

/** Polymart calls a free download a valid purchase. */
function isOwned({ purchaseValid, purchaseStatus }: replies.Purchase): boolean | undefined {
  return purchaseStatus?.toLowerCase() === "free" ? false : purchaseValid;
}
