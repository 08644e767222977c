import { randomBytes } from "node:crypto";
import { type Call, type Reply, startStandIn } from "../marketplaces/stand-in.ts";

export type PatchKitStandIn = Awaited<ReturnType<typeof startPatchKit>>;

/** PatchKit's key service. A request's `action` is `keys/<key>`. */
export async function startPatchKit() {
  const keys: { appSecret: string; key: string; secret: string; uses: number; blocked: boolean }[] = [];
  const named = (key: string) => keys.filter((entry) => entry.key === key);

  function answer({ method, action, params }: Call): Reply {
    const [route, key = ""] = action.split("/");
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
    addKey(appSecret: string, key: string) {
      keys.push({ appSecret, key, secret: randomBytes(16).toString("hex"), uses: 0, blocked: false });
    },
    block(key: string) {
      for (const entry of named(key)) entry.blocked = true;
    },
    uses: (key: string) => named(key).reduce((sum, entry) => sum + entry.uses, 0),
  });
}
