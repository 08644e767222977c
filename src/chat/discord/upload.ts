import { SECOND } from "../../base/clock.ts";
import type { Upload } from "../../messages/interaction.ts";

const DOWNLOAD_TIMEOUT_MS = 30 * SECOND;

export function uploadOf(attachment: { filename: string; size: number; url: string }, stop: AbortSignal): Upload {
  const pipe: Upload["pipe"] = async (maxBytes, take) => {
    if (attachment.size > maxBytes) return "too-big";
    let bytes = 0;
    for await (const piece of download(attachment.url, stop)) {
      if (piece === "unavailable") return piece;
      bytes += piece.length;
      if (bytes > maxBytes) return "too-big";
      await take(piece);
    }
    return "ok";
  };
  return {
    name: attachment.filename,
    bytes: attachment.size,
    pipe,
    async read(maxBytes: number): ReturnType<Upload["read"]> {
      const pieces: Uint8Array[] = [];
      const status = await pipe(maxBytes, (piece) => pieces.push(piece));
      return status === "ok" ? { status, content: Buffer.concat(pieces) } : { status };
    },
  };
}

async function* download(url: string, stop: AbortSignal): AsyncGenerator<Uint8Array | "unavailable"> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timeout = setTimeout(abort, DOWNLOAD_TIMEOUT_MS);
  stop.addEventListener("abort", abort);
  try {
    stop.throwIfAborted();
    const response = await fetch(url, { signal: controller.signal });
    yield* response.ok ? (response.body ?? []) : ["unavailable" as const];
  } catch {
    yield "unavailable";
  } finally {
    clearTimeout(timeout);
    stop.removeEventListener("abort", abort);
    abort();
  }
}
