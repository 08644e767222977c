import { randomBytes } from "node:crypto";
import { type Call, type Reply, startStandIn } from "../marketplaces/stand-in.ts";

export type PatchKitStandIn = Awaited<ReturnType<typeof startPatchKit>>;

const API_KEY = "stand-in-patchkit-api-key";

interface App {
  name: string;
  display_name?: string;
  platform?: string;
}

export interface AppVersion {
  id: number;
  label: string;
  changelog: string;
  /** Unix seconds. */
  publish_date: number;
  draft: boolean;
  published: boolean;
  pending_publish: boolean;
}

/** PatchKit's key service and its API, on one port. A request's `action` is `keys/<key>` or `apps/<secret>…`. */
export async function startPatchKit() {
  const keys: { appSecret: string; key: string; secret: string; uses: number; blocked: boolean }[] = [];
  const options = { newestFirst: false };
  const named = (key: string) => keys.filter((entry) => entry.key === key);

  const apps = new Map<string, App & { versions: AppVersion[] }>();

  function answerAboutApp([secret = "", ...path]: string[]): Reply {
    const found = apps.get(secret);
    if (!found || !["", "versions"].includes(path.join("/")))
      return { code: 404, body: { message: "Not found", symbol: "not_found" } };
    const { versions, ...app } = found;
    // The order of the list is not stated.
    if (path.length > 0) return { body: options.newestFirst ? versions.toReversed() : versions };
    return { body: { id: 1, platform: "windows_x86_64", ...app, secret, current_version: versions.at(-1)?.id ?? 0 } };
  }

  function answer({ method, action, params }: Call): Reply {
    const [route, key = ""] = action.split("/");
    if (method === "GET" && action === "apps") {
      if (params.api_key !== API_KEY) return { code: 403, body: { message: "Forbidden", symbol: "forbidden" } };
      return { body: [...apps.keys()].map((secret) => answerAboutApp([secret]).body) };
    }
    if (method === "GET" && route === "apps") return answerAboutApp(action.split("/").slice(1));
    if (method !== "GET" || route !== "keys" || !key) return { code: 403, body: { message: "Forbidden" } };
    const found = named(decodeURIComponent(key)).find((entry) => entry.appSecret === params.app_secret);
    if (!found) return { code: 404, body: { message: "Key not found" } };
    if (found.blocked) return { code: 410, body: { message: "Key is blocked" } };
    if (params.key_secret !== found.secret) found.uses += 1;
    return {
      body: {
        key: found.key,
        app_secret: found.appSecret,
        key_secret: found.secret,
        collection_id: 1,
        registrations: found.uses,
        blocked: false,
      },
    };
  }

  return Object.assign(await startStandIn("/v2", answer, { message: "ok" }), {
    options,
    apiKey: API_KEY,
    addApp(secret: string, app: App) {
      apps.set(secret, { ...app, versions: [] });
    },
    /** Each app counts its own versions. The result can be changed, as in PatchKit's panel. */
    publish(secret: string, label: string, more: Partial<AppVersion> = {}) {
      const versions = apps.get(secret)?.versions ?? [];
      const state = { draft: false, published: true, pending_publish: false };
      const publish_date = Math.floor(Date.now() / 1000);
      const version = { id: versions.length + 1, label, changelog: "Fixes", publish_date, ...state, ...more };
      versions.push(version);
      return version;
    },
    addKey(appSecret: string, key: string) {
      keys.push({ appSecret, key, secret: randomBytes(16).toString("hex"), uses: 0, blocked: false });
    },
    block(key: string) {
      for (const entry of named(key)) entry.blocked = true;
    },
    uses: (key: string) => named(key).reduce((sum, entry) => sum + entry.uses, 0),
  });
}
