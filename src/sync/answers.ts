import { HOUR } from "../base/clock.ts";
import type { Unlisted } from "../customers/offers.ts";
import type { Answer } from "../marketplaces/client.ts";
import type { Loss } from "./suspicions.ts";

export interface Inspection {
  losses: Loss[];
  /** Products for which some key was just found valid. */
  proven: string[];
  /** What the member owns of the seller's that the shop does not sell. */
  unlisted: Unlisted[];
  /** Whether a marketplace failed to give a clear answer. Nothing is concluded from that. */
  unanswered: boolean;
  /** Set if a question was put off, by a rate limit or an outage: when it is worth asking again. */
  againInMs?: number;
  silences: Silences;
}

/** Unclear answers in a row, for each marketplace's accounts and for each product's keys. What stays silent is not asked again. */
export type Silences = Map<string, number>;

export const SILENCES_IN_AN_OUTAGE = 20;

const AFTER_OUTAGE = HOUR;

export function noteSilence(inspection: Inspection, answer?: Answer): void {
  inspection.unanswered = true;
  if (answer?.status === "unclear" && answer.afterMs !== undefined)
    inspection.againInMs = Math.min(inspection.againInMs ?? answer.afterMs, answer.afterMs);
}

/** Undefined if there is no clear answer. One source's outage leaves the others alone. */
export async function clearly<Given extends Answer>(
  inspection: Inspection,
  source: string,
  question: () => Promise<Given> | undefined,
): Promise<Extract<Given, { status: "yes" | "no" }> | undefined> {
  const silences = inspection.silences.get(source) ?? 0;
  if (silences >= SILENCES_IN_AN_OUTAGE) {
    inspection.unanswered = true;
    inspection.againInMs ??= AFTER_OUTAGE;
    return undefined;
  }
  const answer = await question();
  const clear = answer?.status === "yes" || answer?.status === "no";
  // A pause of a stated length is no outage, and the queue sees to it.
  if (!(answer?.status === "unclear" && answer.afterMs)) inspection.silences.set(source, clear ? 0 : silences + 1);
  if (!clear) noteSilence(inspection, answer);
  return clear ? (answer as never) : undefined;
}
