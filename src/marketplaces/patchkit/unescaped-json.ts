import * as z from "zod";
import { parseJson } from "../../base/text.ts";
import { PATCHKIT_VARIABLES, type Variable } from "./payload.ts";

const CHANGELOG: Variable = "version.changes";
/** The variables that can hold a quote. */
const FREE_TEXT = new Set<string>([
  "app.name",
  "app.display_name",
  "app.group_name",
  "version.label",
  CHANGELOG,
  "version.known_issues",
  "version.processing_error",
] satisfies Variable[]);
const FIELD_NAME = new RegExp(`(?:^\\{|,)\\s*"(${PATCHKIT_VARIABLES.join("|").replaceAll(".", "\\.")})"\\s*:`, "g");
const TEST_FLAG = /"shopbell_test"\s*:\s*true/;

/** `C:\new` or `mods\bin`. As JSON these would put a line break or a control character in the middle of a word. */
const WINDOWS_PATH = /\b[A-Za-z]:\\[bfnrt][a-z]|\w\\[bfr][a-z]/;
/** An escaped quote, an escaped path, or a line break that does not run into a lower-case word. */
const DELIBERATE_ESCAPE = /\\"|\w:?\\\\|\\n(?![a-z])/;

const objectSchema = z.record(z.string(), z.unknown());

/** A place where the text looks like the start of a field. It may instead be part of a value. */
interface Mark {
  name: string;
  start: number;
  end: number;
}

/**
 * Reads a JSON object whose variables may have been filled in without escaping. Such a body can be valid JSON by
 * accident, so a successful parse is trusted only when nothing points the other way.
 */
export function readUnescapedJson(body: string): Record<string, unknown> | undefined {
  const marks = Array.from(body.matchAll(FIELD_NAME), ({ 0: whole, 1: name = "", index }) => ({
    name,
    start: index,
    end: index + whole.length,
  }));
  const ours = inOurOrder(marks);
  const fields = ours ?? inAnyOrder(marks);
  const recovered = body.endsWith("}") && fields.length > 0 ? cutAt(fields, body) : undefined;
  const parsed = objectSchema.safeParse(parseJson(body)).data;
  if (!parsed) return recovered;
  // Either the text of a value repeats a field, or it closes its string early and adds a field of its own.
  if (fields.length < marks.length || (ours && Object.values(recovered ?? {}).some(hasBareQuote))) return recovered;
  if (!WINDOWS_PATH.test(body) || DELIBERATE_ESCAPE.test(body)) return parsed;
  return objectSchema.safeParse(parseJson(body.replaceAll("\\", "\\\\"))).data;
}

/** Works inwards from both ends, so the changelog in the middle can hold anything, even a copy of the payload. */
function inOurOrder(marks: Mark[]): Mark[] | undefined {
  const split = PATCHKIT_VARIABLES.indexOf(CHANGELOG) + 1;
  const head = pickInTurn(PATCHKIT_VARIABLES.slice(0, split), marks);
  const changelogStart = head.at(-1)?.start ?? 0;
  const rest = marks.filter((mark) => mark.start > changelogStart);
  const tail = pickInTurn(PATCHKIT_VARIABLES.slice(split).reverse(), rest.reverse()).reverse();
  return head.length + tail.length === PATCHKIT_VARIABLES.length ? [...head, ...tail] : undefined;
}

function pickInTurn(names: readonly string[], marks: Mark[]): Mark[] {
  const picked: Mark[] = [];
  for (const mark of marks) if (mark.name === names[picked.length]) picked.push(mark);
  return picked;
}

/** For a payload that the seller wrote. Of two marks with one name, the one further from the changelog is real. */
function inAnyOrder(marks: Mark[]): Mark[] {
  const changelog = marks.findIndex((mark) => mark.name === CHANGELOG);
  const split = changelog < 0 ? marks.length : changelog + 1;
  const picked = new Map<string, Mark>();
  for (const mark of [...marks.slice(0, split), ...marks.slice(split).reverse()]) {
    if (!picked.has(mark.name)) picked.set(mark.name, mark);
  }
  return [...picked.values()].sort((a, b) => a.start - b.start);
}

function cutAt(fields: Mark[], body: string): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  let outsideText = body.slice(0, fields[0]?.start);
  for (const [index, { name, end }] of fields.entries()) {
    const written = body.slice(end, fields[index + 1]?.start ?? -1).trim();
    values[name] = unquote(written, FREE_TEXT.has(name));
    if (!FREE_TEXT.has(name)) outsideText += written;
  }
  return { ...values, shopbell_test: TEST_FLAG.test(outsideText) };
}

function unquote(written: string, mayHoldQuotes: boolean): unknown {
  if (!written.startsWith('"')) return parseJson(written);
  const close = mayHoldQuotes ? written.lastIndexOf('"') : written.indexOf('"', 1);
  return written.slice(1, close > 0 ? close : undefined);
}

function hasBareQuote(value: unknown): boolean {
  return typeof value === "string" && value.replace(/\\./gs, "").includes('"');
}
