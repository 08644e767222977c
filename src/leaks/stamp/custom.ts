import { createHash, createHmac } from "node:crypto";
import type { Clock } from "../../base/clock.ts";
import { placeholderOf } from "../catalogue.ts";
import { callExternal, type ExternalPlaceholder } from "./external.ts";
import type { TestDownload, Values } from "./values.ts";

export type CustomPlaceholder =
  | { kind: "constant"; name: string; value: string }
  | { kind: "sha256"; name: string; source: string }
  | { kind: "hmac"; name: string; source: string; key: string }
  | ExternalPlaceholder;

/**
 * Adds the custom values in order, so a hash may be of an earlier one. A free download has no license or nonce
 * to send or hash, so what depends on those gets no value.
 */
export async function withCustomValues(
  builtIn: Values,
  customs: readonly CustomPlaceholder[],
  download: TestDownload,
  clock: Clock,
): Promise<{ values: Values; warnings: string[] }> {
  const values = new Map(builtIn);
  const warnings: string[] = [];
  for (const custom of customs) {
    if (custom.kind === "constant") {
      values.set(custom.name, custom.value);
    } else if (custom.kind !== "external") {
      const source = values.get(custom.source);
      const hash = custom.kind === "hmac" ? createHmac("sha256", custom.key) : createHash("sha256");
      if (source !== undefined) values.set(custom.name, hash.update(source).digest("hex"));
    } else if (!download.free) {
      const { value, failure } = await callExternal(custom, download, clock);
      values.set(custom.name, value);
      if (failure)
        warnings.push(`${placeholderOf(custom.name)} became ${value}: ${failure}. Check its URL and secret.`);
    }
  }
  return { values, warnings };
}
