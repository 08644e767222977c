import type { Field, RichText } from "../../messages/card.ts";
import { fitText, type Part, part } from "../../messages/text/fit.ts";
import { slackLines } from "./markup.ts";

const SECTION_LENGTH = 3000;
const BODY_LENGTH = 6000;
const FIELDS_PER_SECTION = 10;
/** Stands between the sections of a written body. Tidied text cannot contain it. */
export const SECTION_BREAK = "\f";

function packSections(text: RichText): string[] {
  const sections: string[] = [];
  for (const line of slackLines(text)) {
    const last = sections.at(-1);
    if (last !== undefined && last.length + 1 + line.length <= SECTION_LENGTH)
      sections.push(`${sections.pop()}\n${line}`);
    else if (line !== "") sections.push(line);
  }
  return sections;
}

/** A body of up to four sections, divided between lines. */
export function bodyPart(body: RichText, moreUrl: string | undefined): Part {
  return part(BODY_LENGTH, (room) => {
    const fits = (text: RichText): boolean => {
      const sections = packSections(text);
      return sections.every(({ length }) => length <= SECTION_LENGTH) && sections.join(SECTION_BREAK).length <= room;
    };
    return packSections(fitText(body, room, fits, moreUrl)).join(SECTION_BREAK);
  });
}

/** Neighbouring inline fields share a section. Every other field has its own. */
export function groupFields(fields: Field[]): Field[][] {
  const groups: Field[][] = [];
  for (const field of fields) {
    const last = groups.at(-1);
    if (field.inline && last?.[0]?.inline && last.length < FIELDS_PER_SECTION) last.push(field);
    else groups.push([field]);
  }
  return groups;
}
