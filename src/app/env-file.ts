import { readdirSync, readFileSync, statSync } from "node:fs";
import { readFile, realpath } from "node:fs/promises";
import { join } from "node:path";
import { parse as parseDotenv } from "dotenv";
import { hasCode, messageOf, OperatorError } from "../base/problem.ts";
import { decodeTextFile, visible } from "../base/text.ts";
import { writeDurably } from "../storage/durable-file.ts";

export interface EnvFile {
  path: string;
  text: string;
  warnings: string[];
}

/** Notepad adds an ending that Windows then hides, and browsers drop the dot. */
const MISNAMED = /^\.?env(\.txt)+$|^\.env\.$/i;

/** `.env`, or failing that the file that was meant to be it. */
export function readEnvFile(folder: string): EnvFile {
  const [proper, misnamed] = [join(folder, ".env"), misnamedIn(folder)];
  const text = read(proper);
  if (!misnamed) return { path: proper, text: text ?? "", warnings: [] };
  if (text !== undefined) {
    const warning = `${misnamed} is ignored, because there is a .env too. Keep all your settings in .env.`;
    return { path: proper, text, warnings: [warning] };
  }
  const path = join(folder, misnamed);
  return { path, text: read(path) ?? "", warnings: [`The settings are read from ${misnamed}. Rename it to .env.`] };
}

function misnamedIn(folder: string): string | undefined {
  try {
    return readdirSync(folder).find((name) => MISNAMED.test(name) && statSync(join(folder, name)).isFile());
  } catch {
    return undefined;
  }
}

function read(path: string): string | undefined {
  try {
    return decodeTextFile(readFileSync(path));
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw new OperatorError(`Cannot read ${path} (${messageOf(error)}). Make it a text file that this user may read.`);
  }
}

const ASSIGNMENT = /^([^\S\n]*(?:export +)?([\w.-]+)[^\S\n]*[=:][^\S\n]*)(.*)$/gm;
const QUOTED_THEN_COMMENT = /^(["'`])(?:(?!\1).)*\1\s*#/;
/** These never hold a #, so one that touches the value can only start a comment. */
const FIXED_FORMAT = /^(PORT|HOST|LOG_LEVEL|POLL_SECONDS|(DISCORD|SLACK)_.*|(?!DATABASE).*_URL)$/;
/** Invisible, so `visible` has left none in the text. */
const HIDDEN_HASH = "\u2063";

/** As dotenv reads it, except that a comment needs a space before it. */
export function parseEnvText(text: string): Record<string, string> {
  const shielded = visible(text).replace(ASSIGNMENT, (line, start: string, name: string, value: string) =>
    FIXED_FORMAT.test(name) || QUOTED_THEN_COMMENT.test(value)
      ? line
      : line.replace(/(?<=\S)#/g, (hash, at) => (at === start.length && /^#(\s|$)/.test(value) ? hash : HIDDEN_HASH)),
  );
  return Object.fromEntries(
    Object.entries(parseDotenv(shielded)).map(([name, value]) => [name, value.replaceAll(HIDDEN_HASH, "#")]),
  );
}

/** The line itself is never quoted: it may be a pasted secret. */
export function strayLines(text: string, known: string[]): string[] {
  return visible(text)
    .split("\n")
    .flatMap((line, index) => {
      if (/^\s*(#|$)/.test(line)) return [];
      const [name] = Object.keys(parseDotenv(line));
      if (name && known.includes(name)) return [];
      const fix = name ? "Compare its name with .env.example." : "Write it as NAME=value, on one line.";
      return [`Line ${index + 1} of .env is not a Shopbell setting, so it is ignored. ${fix}`];
    });
}

/** Sets one variable to a plain word, and leaves every other line as it was. Returns the file's path. */
export async function saveSetting(folder: string, name: string, value: string): Promise<string> {
  const { path, text } = readEnvFile(folder);
  const bytes = text ? await readFile(path) : Buffer.alloc(0);
  // Latin-1 carries any byte through unchanged. UTF-16 becomes UTF-8.
  const before = (bytes.includes(0) ? Buffer.from(text) : bytes).toString("latin1");
  const end = before.includes("\r\n") ? "\r\n" : "\n";
  const earlier = new RegExp(`^(\xEF\xBB\xBF)?[ \\t]*(?:export +)?${name}[ \\t]*[=:].*$`, "gm");
  let after = before.replace(earlier, (_, mark = "") => `${mark}${name}=${value}`);
  if (after === before) after += `${/[^\r\n]$/.test(before) ? end : ""}${name}=${value}${end}`;
  await writeDurably(await realpath(path).catch(() => path), Buffer.from(after, "latin1"));
  return path;
}
