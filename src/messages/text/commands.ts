import type { RichText, Span, TextSpan } from "../card.ts";
import { LINE_BREAK } from "./lines.ts";

/** Every command's name. They tell a command from a path, such as /data. */
export const COMMAND_NAMES =
  "link verify purchases unlink latest help privacy setup product role announce customer trace doctor dashboard".split(
    " ",
  );

const NAME = `/(?:${COMMAND_NAMES.join("|")})(?![\\w/-])`;
export const STARTS_WITH_COMMAND = new RegExp(`^${NAME}`);

/** The subcommands that decide whether a command is one for Discord. Any other is left in the text that follows. */
const DECIDING = "(?: (?:add|channels|panel|support|move|export|delete)\\b)?";
/** One that is followed by its place, as in "run /setup start there", is meant as it is written. */
const IN_A_SENTENCE = new RegExp(`(?<=^|[\\s(])(${NAME}(?!(?: \\w+)? (?:t?here|in your server)\\b)${DECIDING})`);

/** Such as `/setup start`, which each platform then spells in its own way. */
export function commandName(words: string): TextSpan {
  return { text: `/${words}`, code: true, command: true };
}

/** Shopbell's own plain sentences, such as a refusal or a fix, with their commands marked. Never give it outside text. */
export function prose(sentences: string): RichText {
  if (sentences === "") return [];
  return sentences.split(LINE_BREAK).map((line) => ({
    spans: line
      .split(IN_A_SENTENCE)
      .flatMap((text, index): Span[] => (text === "" ? [] : [index % 2 === 1 ? { text, command: true } : { text }])),
  }));
}
