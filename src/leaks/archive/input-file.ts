import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { hasCode, messageOf, OperatorError } from "../../base/problem.ts";
import { printable } from "../../base/text.ts";
import { enforce, LIMITS, LimitError } from "./limits.ts";

/** Reads a file named on the command line. One past the size limit is refused unread. */
export async function readInputFile(path: string): Promise<Buffer> {
  try {
    const stats = await stat(path);
    enforce("fileBytes", stats.size);
    // A pipe has no size and may have no end.
    const bytes = await (stats.isFile() ? readFile(path) : buffer(createReadStream(path, { end: LIMITS.fileBytes })));
    enforce("fileBytes", bytes.length);
    return bytes;
  } catch (error) {
    throw new OperatorError(printable(`Cannot read ${path}. ${explain(error)}`, { evidence: true }));
  }
}

function explain(error: unknown): string {
  if (error instanceof LimitError) return `${error.problem.cause} ${error.problem.fix}`;
  if (hasCode(error, "ENOENT")) return "There is no such file. Check the path.";
  if (hasCode(error, "EISDIR")) return "It is a folder. Name a file in it, or zip it first.";
  return `${messageOf(error)}. Check the path and its permissions.`;
}
