import { commands } from "../commands/index.ts";
import { type Action, type Command, type Option, specOf } from "../src/chat/command.ts";
import { EVENT_KINDS, EVENTS, namesOf } from "../src/marketplaces/index.ts";
import { sourcesOf } from "../src/marketplaces/samples.ts";
import { type ActionSpec, prefixOn, usageOf } from "../src/messages/interaction.ts";

export const COMMANDS_PAGE = "docs/commands.md";
const MARKER = "<!-- The rest of this page is written by `npm run docs:commands`. -->";

const code = (text: string): string => `\`${text}\``;
/** Markdown would take a placeholder's underscores for bold. */
const text = (words: string): string => words.replace(/%%\w+%%/g, code);

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

function optionLine(name: string, { type, description, choices = [] }: Option): string {
  const own = choices.filter((choice) => !(choice in EVENTS)).map(code);
  const taken = own.length < choices.length ? [...own, "[an event](#events)"] : own;
  const values = type === "boolean" ? "yes or no" : taken.join(", ");
  return `${code(name)}: ${text(description)}${values && ` (${values})`}`;
}

function inSlack(command: Command, action: Action, spec: ActionSpec): string {
  if (action.needsMember) return "No";
  const name = code(prefixOn("slack") + [command.name, spec.name].filter(Boolean).join(" "));
  const file = spec.options.find(({ type }) => type === "file");
  return file ? `${name}, without ${code(file.name)}` : name;
}

function rowsOf(command: Command): string[][] {
  const whole = specOf(command);
  return whole.actions.map((spec) => {
    const action = command.actions[spec.name ?? ""] ?? {};
    const about = [
      `${text(spec.description)}.`,
      ...Object.entries(action.options ?? {}).map(([name, option]) => optionLine(name, option)),
      ...(spec.memberMenu ? [`You can also right-click a member, and choose **Apps → ${spec.memberMenu}**.`] : []),
    ];
    const staff = action.forSupport ? "Staff, support" : "Staff";
    return [
      code(prefixOn("discord") + usageOf(whole, spec)),
      about.join("<br>"),
      command.access === "staff" ? staff : "Anyone",
      inSlack(command, action, spec),
    ];
  });
}

/** Keeps the page's own introduction, and writes the rest from the definitions. */
export function commandsPage(present: string): string {
  const sections = [...new Set(commands.map(({ task }) => task))].flatMap((task) => [
    `## ${task}`,
    table(
      ["Command", "What it does", "Who", "In Slack"],
      commands.filter((each) => each.task === task).flatMap(rowsOf),
    ),
  ]);
  const events = EVENT_KINDS.map((kind) => [EVENTS[kind].label, code(kind), namesOf(sourcesOf(kind))]);
  const parts = [
    present.split(MARKER)[0]?.trimEnd(),
    MARKER,
    ...sections,
    "## Events",
    `An ${code("event")} option takes the label or the name.`,
    table(["Label", "Name", "Comes from"], events),
  ];
  return `${parts.join("\n\n")}\n`;
}
