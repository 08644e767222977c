import { type ActionSpec, type CommandSpec, usageOf, type Values } from "../../messages/interaction.ts";
import { parseArguments } from "./parse-arguments.ts";

export type ParsedCommand =
  | { command: string; action?: string; values: Values }
  /** Repeats nothing that was typed: even the first word could be a license key. */
  | { mistake: string; usage: string[] };

/** Reads what follows `/shopbell`. */
export function parseCommand(text: string, commands: readonly CommandSpec[]): ParsedCommand {
  const [name, afterName] = firstWord(typedText(text).trim() || "help");
  const command = commands.find((candidate) => candidate.name === name.replace(/^\//, ""));
  if (!command) return { mistake: "There is no such command. The help lists those that you can use.", usage: ["help"] };
  const actions = command.actions.map(withoutFiles);
  const [actionName, afterAction] = firstWord(afterName);
  const action = actions.find((candidate) => candidate.name === undefined || candidate.name === actionName);
  if (!action) {
    const mistake = `The command ${command.name} ${actionName ? "has no such" : "needs a"} subcommand.`;
    return { mistake, usage: actions.map((known) => usageOf(command, known)) };
  }
  const parsed = parseArguments(action.name ? afterAction : afterName, action.options);
  if ("mistake" in parsed) return { ...parsed, usage: [usageOf(command, action)] };
  return { command: command.name, action: action.name, values: parsed.values };
}

/** A slash command in Slack cannot carry a file. */
function withoutFiles(action: ActionSpec): ActionSpec {
  return { ...action, options: action.options.filter(({ type }) => type !== "file") };
}

function firstWord(text: string): [word: string, rest: string] {
  const end = text.search(/\s|$/);
  return [text.slice(0, end).toLowerCase(), text.slice(end).trimStart()];
}

const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** Undoes what Slack did to a command's text: mentions become bare IDs, and links bare addresses. */
export function typedText(escaped: string): string {
  return escaped
    .replace(/<([^<>]*)>/g, (whole, inside: string) => bareValue(inside) ?? whole)
    .replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] ?? entity);
}

function bareValue(inside: string): string | undefined {
  const [target = "", label] = inside.split("|", 2);
  const id = /^(?:[#@]|!subteam\^)([A-Z0-9]+)$/.exec(target)?.[1];
  if (id) return id;
  if (/^!(?:here|channel|everyone)$/.test(target)) return `@${target.slice(1)}`;
  const scheme = /^(?:https?:\/\/|mailto:|tel:)/i.exec(target)?.[0];
  if (!scheme) return undefined;
  // Slack links whatever looks like an address, even part of a key, and keeps what was typed as the label.
  const linkedBySlack = scheme === "tel:" || label?.toLowerCase() === target.slice(scheme.length).toLowerCase();
  return linkedBySlack ? (label ?? target) : target;
}
