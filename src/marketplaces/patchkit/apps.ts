import * as z from "zod";
import { parseJson } from "../../base/text.ts";
import type { Answer } from "../client.ts";
import { capped, flag, id, longText, text } from "../fields.ts";
import { hasNoRepeats } from "../release-lists.ts";
import { type ClientOptions, joinUrl, request } from "../request.ts";

const appSchema = z
  .object({ name: id, display_name: text, platform: text })
  .transform(({ name, display_name, platform }) => ({
    name,
    displayName: display_name && capped(display_name),
    platform: platform && capped(platform),
  }));

const versionsSchema = z
  .array(
    z.object({
      id: id.refine((value) => /^\d+$/.test(value)),
      label: text,
      changelog: longText,
      publish_date: text,
      draft: flag,
      published: flag,
      pending_publish: flag,
    }),
  )
  .refine(hasNoRepeats);

const secretsSchema = z.array(z.object({ secret: id }).transform(({ secret }) => secret));

export type App = z.infer<typeof appSchema>;
export type AppVersion = z.infer<typeof versionsSchema>[number];

/** What PatchKit tells anybody who has an app's secret. No means that it knows no such app. Nothing throws. */
export interface PatchKitApps {
  app(secret: string): Promise<Answer<{ reply: App }>>;
  versions(secret: string): Promise<Answer<{ reply: AppVersion[] }>>;
  /** The secrets of an account's apps. No means that the key is refused. */
  ownedWith(apiKey: string): Promise<Answer<{ reply: string[] }>>;
}

export function createPatchKitApps({ baseUrl, onError, timeoutMs }: ClientOptions): PatchKitApps {
  async function get<T>(path: string, schema: z.ZodType<T>, no = [404]): Promise<Answer<{ reply: T }>> {
    const http = await request(joinUrl(baseUrl, `apps${path}`), timeoutMs);
    const unclear = (failure: string, afterMs?: number): Answer<never> => {
      onError?.("apps");
      return { status: "unclear", reason: `PatchKit ${failure}.`, afterMs };
    };
    if ("failure" in http) return unclear(http.failure);
    if (no.includes(http.code)) return { status: "no" };
    if (http.code !== 200) return unclear(`answered with HTTP ${http.code}`, http.afterMs);
    const read = schema.safeParse(parseJson(http.body));
    return read.success ? { status: "yes", reply: read.data } : unclear("sent a reply that Shopbell cannot read");
  }

  return {
    app: (secret) => get(`/${encodeURIComponent(secret)}`, appSchema),
    versions: (secret) => get(`/${encodeURIComponent(secret)}/versions`, versionsSchema),
    ownedWith: (api_key) => get(`?${new URLSearchParams({ api_key })}`, secretsSchema, [401, 403]),
  };
}
