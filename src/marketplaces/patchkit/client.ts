import type { Client, KeyAnswer } from "../client.ts";
import { unclear } from "../client.ts";
import type { Secrets } from "../marketplace.ts";
import type { PatchKitApps } from "./apps.ts";
import { patchkitDiscovery } from "./discovery.ts";
import { findGame } from "./find-game.ts";
import type { PatchKitKeys } from "./keys.ts";
import { listGameReleases } from "./releases.ts";

export function patchkitClient(keys: PatchKitKeys, apps: PatchKitApps, { appSecrets }: Secrets): Client {
  return {
    findProduct: (typed) => findGame({ apps, keys }, appSecrets, typed),

    listProducts: patchkitDiscovery({ apps, keys }, appSecrets),

    listReleases: (product, hints = {}) => listGameReleases(apps, appSecrets[product] ?? [], hints),

    // A game's builds for each system are separate apps, so a key is refused only if all of them refuse it.
    async checkKey(product, key, { memo } = {}) {
      const answers: KeyAnswer[] = [];
      for (const appSecret of appSecrets[product] ?? []) {
        const verdict = await keys.check({ key, appSecret, keySecret: memo });
        if (verdict.status === "valid") return { status: "yes", memo: verdict.keySecret };
        if (verdict.status === "blocked") return { status: "no", blocked: true };
        if (verdict.status === "server-error")
          answers.push({ status: "unclear", reason: "PatchKit is down.", because: "outage" });
        // Under a wrong app secret, every key gets this answer.
        else answers.push(verdict.status === "invalid" ? { status: "no", weak: true } : unclear(verdict));
      }
      const answer = answers.find(({ status }) => status !== "no") ?? answers[0];
      return answer ?? { status: "unauthorized", reason: "There is no app secret for that game." };
    },
  };
}
