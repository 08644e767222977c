import { SECOND } from "../../base/clock.ts";
import type { Upload } from "../../messages/interaction.ts";

const DOWNLOAD_TIMEOUT_MS = 30 * SECOND;

export function uploadOf(attachment: { filename: string; size: number; url: string }, stop: AbortSignal): Upload {
  return {
    name: attachment.filename,
    bytes: attachment.size,
    async read(maxBytes: number): ReturnType<Upload["read"]> {
      if (attachment.size > maxBytes) return { status: "too-big" };
      const controller = new AbortController();
      const abort = (): void => controller.abort();
      const timeout = setTimeout(abort, DOWNLOAD_TIMEOUT_MS);
      stop.addEventListener("abort", abort);
      try {
        stop.throwIfAborted();
        return await readCapped(await fetch(attachment.url, { signal: controller.signal }), attachment.size, maxBytes);
      } catch {
        return { status: "unavailable" };
      } finally {
        clearTimeout(timeout);
        stop.removeEventListener("abort", abort);
        abort();
      }
    },
  };
}

/** Fills one buffer of the promised size, so that a large file is not in memory twice. */
async function readCapped(response: Response, promised: number, maxBytes: number): ReturnType<Upload["read"]> {
  if (!response.ok) return { status: "unavailable" };
  let content = Buffer.alloc(promised);
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    if (bytes + chunk.length > maxBytes) return { status: "too-big" };
    if (bytes + chunk.length > content.length)
      content = Buffer.concat([content], Math.min(maxBytes, 2 * (bytes + chunk.length)));
    content.set(chunk, bytes);
    bytes += chunk.length;
  }
  return { status: "ok", content: content.subarray(0, bytes) };
}
