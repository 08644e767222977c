import { refused } from "../../base/outcome.ts";
import { unwrap } from "../../base/text.ts";
import type { Values } from "../../messages/interaction.ts";
import type { Client } from "../client.ts";
import type { Secrets } from "../marketplace.ts";
import { fullId, ownId } from "../products.ts";
import type { App, PatchKitApps } from "./apps.ts";
import type { PatchKitKeys } from "./keys.ts";
import { branchOfApp, gameIn, namesNoGame, systemOf } from "./names.ts";

const COPY_SECRET = "Copy it from the app's Overview page in PatchKit.";

export const looksLikeSecret = (typed: string): boolean => /^[a-f\d]{32}$/i.test(unwrap(typed));

/** An app secret is enough. A name alone adds a game whose webhooks are announced, and nothing more. */
export async function findGame(
  { apps, keys }: { apps: PatchKitApps; keys: PatchKitKeys },
  appSecrets: Secrets["appSecrets"],
  typed: Values,
): ReturnType<Client["findProduct"]> {
  const [given, title] = [unwrap(typed.name ?? "").replace(/^patchkit:/i, ""), typed.title?.trim()];
  // A secret in the wrong box must not become a name that everybody can read.
  const name = looksLikeSecret(given) ? "" : given;
  const appSecret = unwrap(typed.secret ?? "") || (name ? "" : given);
  const key = unwrap(typed.key ?? "");
  if (!name && !appSecret) return refused(`Give the game's app secret. ${COPY_SECRET}`);
  if (name.length > 200) return refused("Give the app's internal name from PatchKit's panel, at most 200 characters.");
  if (!/^[a-z\d]{0,200}$/i.test(appSecret)) return refused(`An app secret has only letters and digits. ${COPY_SECRET}`);
  if (!appSecret) {
    const id = fullId("patchkit", name);
    const caveat = "Without its app secret, its keys cannot be checked, and its releases come only by webhook.";
    return { status: "ok", product: { id, title: title || name }, caveat: appSecrets[id] ? undefined : caveat };
  }

  const test = key ? (await keys.check({ key, appSecret })).status : undefined;
  if (test === "invalid")
    return refused("PatchKit does not know that key under that app secret, so one of them is wrong. Copy both again.");
  const found = await apps.app(appSecret);
  if (found.status !== "yes") {
    const cause = found.status === "no" ? "PatchKit knows no app with that secret." : found.reason;
    const fix = found.status === "no" ? COPY_SECRET : "Try again later.";
    if (!name) return refused(`${cause} ${fix}`);
    const proven = test === "valid" || test === "blocked";
    const caveat = proven ? undefined : `The app secret is saved but untested. ${cause} ${fix}`;
    return { status: "ok", product: { id: fullId("patchkit", name), title: title || name }, caveat, appSecret };
  }

  const app = found.reply;
  const id = await productOf(apps, appSecrets, appSecret, app, name || app.name, title);
  if (!id)
    return refused("PatchKit gives only this app's channel, and not its game. Add it again, with the game's title.");
  const [system, branch] = [systemOf(app.platform, app.name), branchOfApp(app)];
  return {
    status: "ok",
    // A test channel's name must not replace that of the game that it joins.
    product: { id, title: title || (branch && appSecrets[id] ? undefined : gameOf(app)) || ownId(id) },
    detail: `PatchKit knows this app secret${system ? `, as the ${system} build` : ""}.`,
    caveat: branch && `This is a ${branch} channel, so its versions go to staff only, unless a route asks for them.`,
    appSecret,
  };
}

function gameOf({ displayName }: App): string | undefined {
  return displayName && !namesNoGame(displayName) ? gameIn(displayName) : undefined;
}

/** Any game's channel may be called `main`, so such an app goes by its game's name, unless that product is its game. */
async function productOf(
  apps: PatchKitApps,
  appSecrets: Secrets["appSecrets"],
  secret: string,
  app: App,
  name: string,
  title: string | undefined,
): Promise<string | undefined> {
  const id = fullId("patchkit", name);
  const holder = Object.keys(appSecrets).find((product) => appSecrets[product]?.includes(secret));
  if (holder && (name === app.name || holder === id)) return holder;
  if (!namesNoGame(name) && name !== app.name) return id;
  const [sibling] = appSecrets[id] ?? [];
  const other = sibling ? await apps.app(sibling) : undefined;
  const [ours, theirs] = [gameOf(app), other?.status === "yes" ? gameOf(other.reply) : undefined];
  // No list holds every name that a channel can have, so two games with one name show it to be a channel's.
  if (ours && theirs ? ours === theirs : !namesNoGame(name)) return id;
  const game = ours ?? title?.slice(0, 200);
  return game && fullId("patchkit", game);
}
