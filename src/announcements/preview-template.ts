import type { EventKind } from "../marketplaces/events.ts";
import { sampleEvent } from "../marketplaces/samples.ts";
import { checkTemplate } from "./templates/check.ts";
import { DEFAULT_TEMPLATES } from "./templates/defaults.ts";
import { type Rendered, renderTemplate } from "./templates/render.ts";

const SAMPLE_BUYER = { buyerName: "SampleBuyer", buyerMemberId: "100000000000000000" };

/** What a real event would look like with this text saved, or why it cannot be saved. */
export function previewTemplate(kind: EventKind, typed: string, staff: boolean, now: number): Rendered {
  const source = typed.replace(/\r\n?/g, "\n").trimEnd() || DEFAULT_TEMPLATES[kind];
  const error = checkTemplate(source, kind, now);
  if (error) return { status: "broken", error };
  return renderTemplate(source, { ...sampleEvent(kind, now), test: false }, { staff, ...SAMPLE_BUYER });
}
