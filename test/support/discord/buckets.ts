import { Refusal, tooManyRequests } from "./refusal.ts";
import type { Limit, Settings } from "./types.ts";

/** The result counts one request against a channel's or a server's limit, and gives the headers for its answer. */
export function createBuckets(settings: Settings) {
  const buckets = new Map<string, { used: number; since: number }>();
  return (name: string, { id }: { id: string }, { limit, windowMs, unannounced }: Limit) => {
    const now = settings.clock();
    const known = buckets.get(name + id);
    const bucket = known && now < known.since + windowMs ? known : { used: 0, since: now };
    buckets.set(name + id, bucket);
    bucket.used += 1;
    const waitMs = bucket.since + windowMs - now;
    const headers = {
      "x-ratelimit-bucket": name,
      "x-ratelimit-limit": String(limit),
      "x-ratelimit-remaining": String(Math.max(0, limit - bucket.used)),
      "x-ratelimit-reset": String((now + waitMs) / 1000),
      "x-ratelimit-reset-after": String(waitMs / 1000),
    };
    if (bucket.used > limit) throw new Refusal(tooManyRequests(waitMs, headers));
    return unannounced ? undefined : headers;
  };
}
