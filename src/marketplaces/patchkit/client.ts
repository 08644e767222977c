import { refused } from "../../base/outcome.ts";
import { unwrap } from "../../base/text.ts";
import type { Client, KeyAnswer } from "../client.ts";
import { unclear } from "../client.ts";
import type { Secrets } from "../marketplace.ts";
import { fullId } from "../products.ts";
import type { PatchKitKeys } from "./keys.ts";

export function patchkitClient(keys: PatchKitKeys, { appSecrets }: Secrets): Client {
  return {
    async findProduct(typed) {
      const name = unwrap(typed.name ?? "").replace(/^patchkit:/i, "");
      const appSecret = unwrap(typed.secret ?? "");
      const key = unwrap(typed.key ?? "");
      if (!name || name.length > 200)
        return refused("Give the app's internal name from PatchKit's panel, at most 200 characters.");
      if (!/^[a-z\d]*$/i.test(appSecret))
        return refused("An app secret has only letters and digits. Copy it from the app's Overview page in PatchKit.");
      // PatchKit has no way to test an app secret but with one of the app's keys.
      const test = appSecret && key ? (await keys.check({ key, appSecret })).status : undefined;
      if (test === "invalid")
        return refused(
          "PatchKit does not know that key under that app secret, so one of them is wrong. Copy both again.",
        );

      const id = fullId("patchkit", name);
      let caveat: string | undefined;
      if (appSecret && test !== "valid" && test !== "blocked")
        caveat = "The app secret is saved but untested. Try a real key with /verify.";
      if (!appSecret && !appSecrets[id]) caveat = "Without its app secret, its keys cannot be checked.";
      return { status: "ok", product: { id, title: typed.title?.trim() || name }, caveat, appSecret };
    },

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
