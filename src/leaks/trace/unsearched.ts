import type { Faults } from "../scan/faults.ts";
import type { UnreadableReason } from "../scan/walk.ts";

/** What keeps a trace from being a clean search. */
export interface Unsearched {
  /** Nothing in the file could be read. */
  whole: boolean;
  /** What was missed, and what to do. */
  notes: string[];
}

const SHOWN = 3;
const REPEAT = "on your computer, and trace the jar inside.";

const WORDING: Record<UnreadableReason, (places: string, formats: string) => string> = {
  "unsupported-format": (places, formats) =>
    `Not searched: ${places}. Shopbell cannot open ${formats} archives. Unpack the archive ${REPEAT}`,
  encrypted: (places) => `Not searched: ${places}. The zip is encrypted. Unpack it with its password ${REPEAT}`,
  "unsupported-compression": (places) =>
    `Not searched: ${places}. The zip is packed by an unusual method, such as Deflate64 or LZMA. Unpack it ${REPEAT}`,
  "split-archive": (places) =>
    `Not searched in full: ${places}. It is one part of a split zip. Unpack all its parts together ${REPEAT}`,
  "damaged-archive": (places) =>
    `Not searched in full: ${places}. The archive is damaged or cut short. Download it again, and trace the whole copy.`,
  damaged: (places) => `Damaged: ${places}. Only what could be recovered was searched. Trace another copy if you can.`,
};

export function faultNotes({ unreadable, unreadableCounts, closedFormats }: Faults): string[] {
  return (Object.keys(WORDING) as UnreadableReason[]).flatMap((reason) => {
    const count = unreadableCounts[reason];
    if (!count) return [];
    const shown = unreadable.filter((fault) => fault.reason === reason).slice(0, SHOWN);
    const places =
      shown.map(({ location }) => location).join("; ") + (count > SHOWN ? ` and ${count - SHOWN} more` : "");
    return WORDING[reason](places, closedFormats.join(" or "));
  });
}

/** Obfuscators damage entries on purpose, so those alone count only when nothing else could be read. */
export function unsearchedIn(faults: Faults): Unsearched | null {
  const whole = faults.filesRead === 0;
  const missed = faults.unreadable.some(({ reason }) => whole || reason !== "damaged");
  return missed ? { whole, notes: faultNotes(faults) } : null;
}
