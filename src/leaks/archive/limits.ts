import { setImmediate } from "node:timers/promises";
import type { Problem } from "../../base/problem.ts";
import { printable } from "../../base/text.ts";

const MB = 1024 * 1024;

export const LIMITS = {
  fileBytes: 100 * MB,
  /** Archives inside each other, counting the outermost. */
  depth: 10,
  entries: 200_000,
  unpackedBytes: 1024 * MB,
  /** An entry and the unpacked archives around it, which are in memory together. */
  openBytes: 256 * MB,
  /** Scans wait in one line, which a file built to be slow must not hold up. */
  scanSeconds: 60,
};

type Limit = keyof typeof LIMITS | "overlap";

const CAUSES: Record<Limit, string> = {
  fileBytes: `is larger than ${LIMITS.fileBytes / MB} MB`,
  depth: `has archives nested more than ${LIMITS.depth} levels deep`,
  entries: `holds more than ${LIMITS.entries.toLocaleString("en-US")} entries`,
  unpackedBytes: `unpacks to more than ${LIMITS.unpackedBytes / MB} MB`,
  openBytes: `has an entry that takes more than ${LIMITS.openBytes / MB} MB to unpack`,
  scanSeconds: `takes more than ${LIMITS.scanSeconds} seconds to search`,
  overlap: "has entries that share the same bytes, as a zip bomb does",
};

/** Unwinds a walk through nested archives; the scan and the stamp turn it into an outcome. */
export class LimitError extends Error {
  readonly problem: Problem;

  constructor(limit: Limit) {
    const cause = `The file ${CAUSES[limit]}.`;
    super(cause);
    this.problem = { code: `limit-${limit}`, cause, fix: "Use just the plugin's own jar, without what surrounds it." };
  }
}

/** What one file has used up so far, over all its levels. */
export interface Usage {
  entries: number;
  unpackedBytes: number;
}

export function enforce(limit: keyof typeof LIMITS, amount: number): void {
  if (amount > LIMITS[limit]) throw new LimitError(limit);
}

export function spend(usage: Usage, limit: keyof Usage, amount: number): void {
  usage[limit] += amount;
  enforce(limit, usage[limit]);
}

const LONGEST_NAME = 200;

/** For example `outer.zip › plugin.jar › com/x/Main.class`. */
export function describeLocation(path: readonly string[]): string {
  const names = path.map((name) => (name.length > LONGEST_NAME ? `…${name.slice(-LONGEST_NAME)}` : name));
  return printable(names.join(" › "), { evidence: true });
}

const SLICE_MS = 4;
let sliceEnd = 0;

/** Await this between steps of long work: every few milliseconds it lets waiting webhooks through. */
export function pace(): Promise<void> | undefined {
  if (performance.now() < sliceEnd) return undefined;
  return setImmediate().then(() => {
    sliceEnd = performance.now() + SLICE_MS;
  });
}
