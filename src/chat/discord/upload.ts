import { SECOND } from "../../clock.ts";
import type { Upload } from "../interaction.ts";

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
        return await readCapped(await fetch(attachment.url, { signal: controller.signal }), maxBytes);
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

async function readCapped(response: Response, maxBytes: number): ReturnType<Upload["read"]> {
  if (!response.ok) return { status: "unavailable" };
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > maxBytes) return { status: "too-big" };
    chunks.push(chunk);
  }
  return { status: "ok", content: Buffer.concat(chunks) };
}
