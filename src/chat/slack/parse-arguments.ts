import type { OptionSpec, Values } from "../../messages/interaction.ts";

/** Names options but never quotes a value, which could be a license key. */
type Mistake = { mistake: string };
type Taken = { value: string; rest: string };

const QUOTES = [
  { opening: /^["“”„]/, closing: /["“”](?=\s|$)/ },
  { opening: /^['‘’‚]/, closing: /['‘’](?=\s|$)/ },
];
const YES = ["yes", "y", "true", "on"];
const NO = ["no", "n", "false", "off"];

/** Reads values in the options' order or as `name:value`. */
export function parseArguments(text: string, options: readonly OptionSpec[]): { values: Values } | Mistake {
  const values: Values = {};
  let rest = text.trim();
  while (rest) {
    const open = options.filter(({ name }) => !Object.hasOwn(values, name));
    const named = namedAt(rest, options);
    const option = named ?? open[0];
    if (!option) return { mistake: surplus(options) };
    if (!open.includes(option)) return { mistake: `The option ${option.name} was given twice.` };
    if (named) rest = rest.slice(named.name.length + 1).trimStart();
    const others = open.filter((other) => other !== option);
    const taken = takesRest(option, options) ? takeRest(rest, others) : takeOne(rest);
    if (!taken) return { mistake: "A quote is not closed. If it is part of a value, put the other kind around it." };
    const value = checked(option, taken.value);
    if (typeof value !== "string") return value;
    values[option.name] = value;
    rest = taken.rest.trimStart();
  }
  const missing = options.find(({ name, required }) => required && !Object.hasOwn(values, name));
  return missing ? { mistake: `The option ${missing.name} is missing.` } : { values };
}

function surplus(options: readonly OptionSpec[]): string {
  if (options.length === 0) return "This command takes no arguments.";
  return "There are too many arguments. Put quotes around a value that holds spaces.";
}

function namedAt(text: string, options: readonly OptionSpec[]): OptionSpec | undefined {
  return options.find(({ name }) => text.slice(0, name.length + 1).toLowerCase() === `${name}:`);
}

function takesRest(option: OptionSpec, options: readonly OptionSpec[]): boolean {
  return option === options.at(-1) && !option.choices && (option.type === "text" || option.type === "product");
}

/** A quote counts only at the edge of a value, so apostrophes and odd keys pass. Undefined if it is not closed. */
function takeOne(text: string): Taken | undefined {
  const quote = QUOTES.find(({ opening }) => opening.test(text));
  if (!quote) return splitAt(text, text.search(/\s|$/));
  const length = text.slice(1).search(quote.closing);
  return length < 0 ? undefined : { value: text.slice(1, length + 1), rest: text.slice(length + 2) };
}

/** Takes the line as typed, up to the name of an option that has no value yet. */
function takeRest(text: string, open: readonly OptionSpec[]): Taken | undefined {
  const first = takeOne(text);
  if (!first) return undefined;
  const next = [...first.rest.matchAll(/\S+/g)].find(([word]) => namedAt(word, open));
  const more = first.rest.slice(0, next?.index).trimEnd();
  return more ? splitAt(text, text.length - first.rest.length + more.length) : first;
}

function splitAt(text: string, index: number): Taken {
  return { value: text.slice(0, index), rest: text.slice(index) };
}

function checked({ name, type, choices }: OptionSpec, value: string): string | Mistake {
  if (!value) return { mistake: `The option ${name} has no value.` };
  const word = value.toLowerCase();
  if (type === "boolean") {
    if (!YES.includes(word) && !NO.includes(word)) return { mistake: `The option ${name} takes yes or no.` };
    return String(YES.includes(word));
  }
  if (!choices) return value;
  const choice = choices.find((candidate) => candidate.toLowerCase() === word);
  return choice ?? { mistake: `The option ${name} takes one of: ${choices.join(", ")}.` };
}
