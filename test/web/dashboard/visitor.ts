import { createHmac } from "node:crypto";
import { DomUtils, parseDocument } from "htmlparser2";
import { openShopFor } from "../../../src/shops/servers.ts";
import { createSignInLink } from "../../../src/web/sign-ins.ts";
import { request, seconds, webhooksTo } from "../../support/webhooks.ts";
import type { World } from "../../support/world.ts";

export type Visitor = ReturnType<typeof visitorOf>;

export function readPage(markup: string) {
  const document = parseDocument(markup);
  const all = (tag: string) => DomUtils.getElementsByTagName((name) => tag === "*" || name === tag, document);
  return {
    words: DomUtils.textContent(document).replace(/\s+/g, " "),
    all,
    textOf: (tag: string) => all(tag).map((element) => DomUtils.textContent(element)),
    field: (name: string) => all("input").find(({ attribs }) => attribs.name === name)?.attribs.value ?? "",
    link: (rel: string) => all("a").find(({ attribs }) => attribs.rel === rel)?.attribs.href,
    hrefs: all("a").map(({ attribs }) => attribs.href),
  };
}

/** A browser without scripts: it keeps cookies, and remembers the last form token that it saw. */
export function visitorOf(world: Pick<World, "url">) {
  const cookies = new Map<string, string>();
  const cookieHeader = () => [...cookies].map((pair) => pair.join("=")).join("; ");

  async function send(path: string, init: RequestInit = {}) {
    const headers = { cookie: cookieHeader(), ...init.headers };
    const response = await request(world.url + path, { ...init, headers, redirect: "manual" });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value) cookies.set(name, value);
      else cookies.delete(name);
    }
    const page = readPage(response.text);
    visitor.csrf = page.field("csrf") || visitor.csrf;
    return { ...response, ...page };
  }

  const visitor = {
    csrf: "",
    cookies,
    cookieHeader,
    send,
    get: (path: string) => send(path),
    post: (path: string, fields: Record<string, string> = {}, headers: Record<string, string> = {}) =>
      send(path, { method: "POST", headers, body: new URLSearchParams({ csrf: visitor.csrf, ...fields }) }),
    /** Posts, and follows the redirect if there is one. */
    async submit(path: string, fields?: Record<string, string>) {
      const answer = await visitor.post(path, fields);
      return answer.status === 303 ? send(answer.headers.get("location") ?? "") : answer;
    },
    upload(content: Buffer | string, name = "leak.jar", headers: Record<string, string> = {}) {
      const body = new FormData();
      body.set("csrf", visitor.csrf);
      body.set("file", new Blob([content]), name);
      return send("/trace/file", { method: "POST", headers, body });
    },
    async land(link: string) {
      return (await send(`/sign-in${new URL(link).search}`)).field("token");
    },
    async enter(link: string) {
      return visitor.submit("/sign-in", { token: await visitor.land(link) });
    },
  };
  return visitor;
}

export async function signedIn(world: World, shopId = "home") {
  const visitor = visitorOf(world);
  const { status } = await visitor.enter(await createSignInLink(world.services, shopId, "operator"));
  if (status !== 200) throw new Error(`Signing in answered ${status}.`);
  return visitor;
}

/** A second seller, with a server and a webhook secret of their own. */
export async function otherShop(world: World) {
  const server = world.discord.addServer();
  const channel = server.addChannel({ name: "elsewhere" });
  const seller = server.addMember({ staff: true });
  const opened = await openShopFor(world.services, server.id, seller.id);
  if (opened.status !== "ok") throw new Error(opened.problem.cause);
  const { id } = opened.shop;
  const secret = "the-other-shops-secret";
  await world.services.shops.edit(id, ({ secrets }) => secrets.polymartWebhookSecrets.push(secret));
  return { id, server, channel, seller, send: webhooksTo(() => world.url, { shop: id, secret }) };
}

export const PLACEHOLDER_SECRET = "placeholder-secret-of-the-tests";
export const WITH_PLACEHOLDERS = { POLYMART_PLACEHOLDER_SECRETS: PLACEHOLDER_SECRET };

/** Polymart's call at a download. Returns the mark that goes into the file. */
export async function download(world: World, user: string, license = `LICENSE-OF-${user}-0123456789`) {
  const body = JSON.stringify({ user, product: "1", nonce: "5", license, time: seconds() });
  const headers = { "x-polymart-signature": createHmac("sha256", PLACEHOLDER_SECRET).update(body).digest("hex") };
  const { text } = await request(`${world.url}/placeholders/polymart/home`, { method: "POST", headers, body });
  return JSON.parse(text).value as string;
}
