import type { FileHandle } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { withScratchFile } from "../../../base/scratch-file.ts";
import { LIMITS } from "../../../leaks/archive/limits.ts";

export type UploadRefusal = "too-big" | "forged" | "unreadable" | "empty" | "no-room";

export interface Upload {
  name: string;
  load(): Promise<FileHandle>;
}

/** Room for the form's token and the headers of both parts. */
const MAX_HEAD = 8192;

interface Head {
  token: string;
  name: string;
  length: number;
}

/** The trace form has two parts: its token, then the file. Undefined until both headers are there. */
function readHead(bytes: Buffer, boundary: string): Head | undefined {
  const text = bytes.toString("latin1", 0, MAX_HEAD);
  const second = text.indexOf(`\r\n--${boundary}\r\n`);
  const end = second < 0 ? -1 : text.indexOf("\r\n\r\n", second + 2);
  if (end < 0) return undefined;
  const token = text.slice(0, second).split("\r\n\r\n")[1] ?? "";
  const name = /filename="([^"]*)"/.exec(bytes.toString("utf8", second, end))?.[1] || "the file";
  return { token, name, length: end + 4 };
}

async function spool(
  request: IncomingMessage,
  file: FileHandle,
  boundary: string,
  isToken: (token: string) => boolean,
): Promise<Upload | UploadRefusal> {
  const closing = Buffer.from(`\r\n--${boundary}--`);
  let [start, size] = [Buffer.alloc(0), 0];
  let head: Head | undefined;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    let content: Buffer = chunk;
    if (!head) {
      start = Buffer.concat([start, chunk]);
      head = readHead(start, boundary);
      if (!head && start.length > MAX_HEAD) return "unreadable";
      if (!head) continue;
      if (!isToken(head.token)) return "forged";
      content = start.subarray(head.length);
    }
    size += content.length;
    if (size > LIMITS.fileBytes + closing.length + 2) return "too-big";
    await file.appendFile(content);
  }
  const tailStart = Math.max(0, size - closing.length - 2);
  const closesAt = (await readAt(file, tailStart, size - tailStart)).indexOf(closing);
  if (!head || closesAt < 0) return "unreadable";
  const length = tailStart + closesAt;
  await file.truncate(length);
  return length === 0 ? "empty" : { name: head.name, load: async () => file };
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/**
 * Streams the form's file to disk, and lends it to `work`. A slow upload thus holds neither memory nor a place in the
 * line of scans. Rejects if the sender hangs up.
 */
export async function withUpload<T>(
  request: IncomingMessage,
  dataDir: string,
  isToken: (token: string) => boolean,
  work: (upload: Upload) => Promise<T>,
): Promise<T | UploadRefusal> {
  if (Number(request.headers["content-length"]) > LIMITS.fileBytes + MAX_HEAD) return "too-big";
  const boundary = /^multipart\/form-data; *boundary="?([^";]{1,70})/i.exec(request.headers["content-type"] ?? "")?.[1];
  if (!boundary) return "unreadable";
  const done = withScratchFile(dataDir, async (file) => {
    const upload = await spool(request, file, boundary, isToken);
    return typeof upload === "string" ? upload : work(upload);
  });
  // A browser reads the refusal only once it has sent the rest.
  return done.finally(() => request.resume());
}
