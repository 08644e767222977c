import { printable } from "../../base/text.ts";

export const ZERO_WIDTH_SPACE = "\u200B";

const LOOK_ALIKES: Record<string, string> = {
  "*": "∗",
  _: "＿",
  "~": "∼",
  "`": "ˋ",
  "|": "∣",
  "[": "［",
  "]": "］",
  "<": "‹",
  ">": "›",
  "\\": "⧵",
};
/** An underscore inside a word formats nothing, so `snake_case` can stay as it is. */
const STYLE_CHARACTERS = /[*~`]|(?<![a-z\d])_|_(?![a-z\d])/gi;

export function oneLine(text: string): string {
  return printable(text).replace(/\s+/g, " ").trim();
}

export function defuseBroadcasts(text: string): string {
  return text.replace(/@(?=everyone|here|channel)/gi, `@${ZERO_WIDTH_SPACE}`);
}

/** For places that have no escape character: swaps markup for characters that only resemble it. */
export function lookAlikes(text: string, characters: RegExp = STYLE_CHARACTERS): string {
  return text.replace(characters, (character) => LOOK_ALIKES[character] ?? character);
}

/** Puts style marks around text. Neither platform accepts a space just inside a mark. */
export function surround(text: string, marks: (string | false | undefined)[]): string {
  const core = text.trim();
  if (core === "") return text;
  const start = text.length - text.trimStart().length;
  const used = marks.filter(Boolean);
  return text.slice(0, start) + used.join("") + core + used.reverse().join("") + text.slice(start + core.length);
}
