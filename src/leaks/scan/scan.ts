import { isUtf8 } from "node:buffer";
import type { FileHandle } from "node:fs/promises";
import { SECOND } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { type LicenseFilter, type LicenseSearch, licenseSearch } from "../../customers/keys/license-filter.ts";
import { enforce, LimitError, type Usage } from "../archive/limits.ts";
import { OnDisk } from "../archive/on-disk.ts";
import { type Faults, trackFaults } from "./faults.ts";
import { type Collected, type Collector, createCollector, type FindingKind } from "./findings.ts";
import type { Passage } from "./passages.ts";
import { findValues } from "./values.ts";
import { walkAll } from "./walk.ts";

export interface ScanRequest {
  /** The first part of every location. */
  name: string;
  /** Called when the scan's turn comes, so that waiting scans hold no file in memory. The caller closes a file. */
  load(): Promise<Buffer | FileHandle>;
  /** Without it, no licenses are looked for. */
  licenseFilter?: LicenseFilter;
  /** Called a few times a second. `entries` grows as nested archives are opened. */
  onProgress?(progress: { entriesRead: number; entries: number }): void;
}

export interface Scan extends Usage, Faults, Collected {
  outcome: "scanned";
  /** Some license in the filter is under 6 or over 1,000 bytes long, and was not looked for. */
  hasUnsearchableLicenses: boolean;
}

export type ScanResult = Scan | { outcome: "refused"; problem: Problem };

const PROGRESS_MS = 250;
let queue: Promise<unknown> = Promise.resolve();

/** Scans run one at a time, in short slices between other work. Rejects only with what `load` or `onProgress` throws. */
export function scanFile(request: ScanRequest): Promise<ScanResult> {
  const result = queue.then(() => scanNow(request)).catch(refusal);
  queue = result.then(noop, noop);
  return result;
}

async function scanNow({ name, load, licenseFilter, onProgress }: ScanRequest): Promise<Scan> {
  const loaded = await load();
  const bytes = Buffer.isBuffer(loaded) ? loaded : await OnDisk.of(loaded);
  enforce("fileBytes", bytes.length);
  const licenses = licenseSearch(licenseFilter ?? new Map());
  const collector = createCollector();
  const usage: Usage = { entries: 0, unpackedBytes: 0 };
  const { faults, unreadable, fileDone } = trackFaults();
  let [entriesRead, nextProgress] = [0, 0];
  const started = performance.now();
  await walkAll(name, bytes, {
    usage,
    read(passage: Passage, path: readonly string[]): void {
      enforce("scanSeconds", (performance.now() - started) / SECOND);
      search(passage, path, licenses, collector);
    },
    unreadable,
    fileDone,
    entryDone(): void {
      entriesRead++;
      if (!onProgress || performance.now() < nextProgress) return;
      nextProgress = performance.now() + PROGRESS_MS;
      onProgress({ entriesRead, entries: usage.entries });
    },
  });
  const hasUnsearchableLicenses = licenses.hasUnsearchable;
  return { outcome: "scanned", ...collector.result(), hasUnsearchableLicenses, ...faults, ...usage };
}

function search({ bytes, from, to }: Passage, path: readonly string[], licenses: LicenseSearch, into: Collector): void {
  const report = (kind: FindingKind, start: number, end: number, value?: string): void => {
    if (start < from || start >= to || into.isCapped(kind)) return;
    const text = value ?? bytes.toString("utf8", start, end);
    into.add(kind, kind === "publicKeys" ? websafe(text) : text, path);
  };
  findValues(bytes, report);
  licenses.find(bytes, (start, end) => {
    const candidate = bytes.subarray(start, end);
    // PostgreSQL refuses to look up text that holds a NUL, so no recorded license has one.
    if (isUtf8(candidate) && !candidate.includes(0)) report("licenseCandidates", start, end);
  });
}

function websafe(base64: string): string {
  return Buffer.from(base64, "base64").toString("base64url");
}

function refusal(error: unknown): ScanResult {
  if (error instanceof LimitError) return { outcome: "refused", problem: error.problem };
  throw error;
}

function noop(): void {}
