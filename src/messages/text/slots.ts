import type { RichText, Span } from "../card.ts";
import { plainSpan, toPlain } from "./plain.ts";

export type Value = string | number | Span | RichText | undefined;

// Markup holds only a numbered slot for each value, so the parser never sees outside text.
// The delimiters are Unicode noncharacters, which are set aside for such private use.
const SLOT = /\uFDD0(\d+)\uFDD1/;

export function slot(index: number): string {
  return `\uFDD0${index}\uFDD1`;
}

/** Makes sure that markup cannot spell a slot by itself. */
export function withoutSlots(markup: string): string {
  return markup.replace(/[\uFDD0-\uFDEF]/g, "");
}

/** The markup's own words and its values, in order. */
export function splitSlots<T>(markup: string, values: T[]): (string | T | undefined)[] {
  return markup.split(SLOT).map((part, index) => (index % 2 === 0 ? part : values[Number(part)]));
}

function plainValue(value: Value): string {
  if (typeof value !== "object") return String(value ?? "");
  return Array.isArray(value) ? toPlain(value) : plainSpan(value);
}

export function fillSlots(markup: string, values: Value[]): string {
  return splitSlots(markup, values).map(plainValue).join("");
}
