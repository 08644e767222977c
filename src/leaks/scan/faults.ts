import { describeLocation } from "../archive/limits.ts";
import type { UnreadableReason, Visitor } from "./walk.ts";

export interface Faults {
  /** The first hundred for each reason. Whatever could be recovered from them was still searched. */
  unreadable: { location: string; reason: UnreadableReason }[];
  unreadableCounts: Partial<Record<UnreadableReason, number>>;
  /** The unsupported formats that were met, such as 7z. */
  closedFormats: string[];
  /** Files that were searched without a fault. */
  filesRead: number;
}

const MOST_LISTED = 100;

/** Keeps account of what a walk could and could not read. */
export function trackFaults(): { faults: Faults } & Pick<Visitor, "unreadable" | "fileDone"> {
  const faults: Faults = { unreadable: [], unreadableCounts: {}, closedFormats: [], filesRead: 0 };
  let last: { path: readonly string[]; reason: UnreadableReason } | undefined;
  return {
    faults,
    unreadable(reason: UnreadableReason, path: readonly string[], format?: string): void {
      if (path === last?.path && reason === last.reason) return;
      last = { path, reason };
      const count = (faults.unreadableCounts[reason] ?? 0) + 1;
      faults.unreadableCounts[reason] = count;
      if (count <= MOST_LISTED) faults.unreadable.push({ location: describeLocation(path), reason });
      if (format && !faults.closedFormats.includes(format)) faults.closedFormats.push(format);
    },
    fileDone(path: readonly string[]): void {
      if (path !== last?.path) faults.filesRead++;
    },
  };
}
