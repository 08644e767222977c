import * as z from "zod";
import { type Clock, SECOND } from "../../base/clock.ts";
import { messageOf } from "../../base/problem.ts";
import { sign } from "../../marketplaces/polymart/signature.ts";
import { placeholderOf } from "../catalogue.ts";
import type { TestDownload } from "./values.ts";

export interface ExternalPlaceholder {
  kind: "external";
  name: string;
  url: string;
  secret: string;
}

/** With a `failure`, the value is Polymart's `ERROR_HTTP_…` text. */
export interface ExternalAnswer {
  value: string;
  failure?: string;
}

const TIMEOUT = 5 * SECOND;
const VALUE_LIMIT = 1000;
const LONGEST_REPLY = 1024 * 1024;
const replySchema = z.object({ value: z.string() });

/** Makes the request that Polymart makes for an External API placeholder, and judges the reply by its rules. */
export async function callExternal(
  { name, url, secret }: ExternalPlaceholder,
  download: TestDownload,
  clock: Clock,
): Promise<ExternalAnswer> {
  const body = JSON.stringify({
    user: numberIfSafe(download.userId),
    product: numberIfSafe(download.productId),
    nonce: download.nonce,
    license: download.license,
    placeholder: placeholderOf(name),
    time: Math.floor(clock() / SECOND),
  });
  const headers = { "Content-Type": "application/json", "X-Polymart-Signature": sign(body, secret) };
  const signal = AbortSignal.timeout(TIMEOUT);
  const chunks: Uint8Array[] = [];
  let [status, length] = [0, 0];
  const failed = (failure: string): ExternalAnswer => ({ value: `ERROR_HTTP_${status}_LEN_${length}`, failure });
  try {
    const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
    status = response.status;
    for await (const chunk of response.body ?? []) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > LONGEST_REPLY) return failed("the reply is larger than 1 MB");
    }
  } catch (error) {
    if (signal.aborted) return failed("no full reply came within 5 seconds");
    return failed(`the request failed (${messageOf(error instanceof Error && error.cause ? error.cause : error)})`);
  }
  const value = valueIn(Buffer.concat(chunks).toString());
  if (value === undefined) return failed(`the reply (HTTP ${status}) is not JSON with a string "value"`);
  return value.length < VALUE_LIMIT
    ? { value }
    : failed(`the value has ${value.length} characters, and 999 is the most`);
}

function valueIn(reply: string): string | undefined {
  try {
    return replySchema.parse(JSON.parse(reply)).value;
  } catch {
    return undefined;
  }
}

function numberIfSafe(id: string): number | string {
  return String(Number(id)) === id && Number.isSafeInteger(Number(id)) ? Number(id) : id;
}
