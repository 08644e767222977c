import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { commands } from "../commands/index.ts";
import { COMMANDS_PAGE, commandsPage } from "../scripts/commands-page.ts";
import { specOf } from "../src/chat/command.ts";
import { parseCommand } from "../src/chat/slack/parse-command.ts";
import { PATCHKIT_PAYLOAD } from "../src/marketplaces/patchkit/payload.ts";

const read = (path: string) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("the payload in the reference is the one that the bot can recover", () => {
  expect(read("docs/reference.md")).toContain(PATCHKIT_PAYLOAD);
});

const pages = ["README.md", "CONTRIBUTING.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const specs = commands.map(specOf);

/** What the docs write with a slash, though it is none of the bot's commands: addresses, and other programs' commands. */
const NOT_OURS =
  /^\/(?:\w+\/|(?:webhooks|placeholders|healthz|readyz|metrics|sign-in|data|shopbell)$|(?:invite|vault|redeem) )/;

/** A command may be named alone, and an example may leave out options or their values. */
function mistakeIn(example: string): string | undefined {
  const [name, ...words] = example.replace(/^\/(?:shopbell )?/, "").split(" ");
  const command = specs.find((each) => each.name === name);
  if (!command) return "no such command";
  if (words.length === 0) return undefined;
  const action = command.actions.find((each) => each.name === undefined || each.name === words[0]);
  if (!action) return "no such subcommand";
  for (const word of words.slice(action.name ? 1 : 0)) {
    const [, optionName, value] = /^[<[]?(\w+)(?:[>\]]|:(.*))$/.exec(word) ?? [];
    const option = action.options.find((each) => each.name === optionName);
    if (!option) return `no option ${word}`;
    const allowed = option.type === "boolean" ? ["true", "false"] : option.choices;
    if (value && allowed && !allowed.includes(value.toLowerCase())) return `no value ${word}`;
  }
  return undefined;
}

test("the page of commands is up to date: `npm run docs:commands` writes it", () => {
  const page = read(COMMANDS_PAGE);
  expect(page).toBe(commandsPage(page));
});

test("every command that a page names exists, with its options and their values", () => {
  const wrong = ["/roles add", "/role give", "/role add rank:x", "/role sync confirm:ok", "/announce add branch:old"];
  expect(wrong.filter((example) => !mistakeIn(example))).toEqual([]);
  for (const page of pages) {
    for (const [, example = ""] of read(page).matchAll(/(?<![^\s(*])`(\/[^`]+)`/g))
      if (!NOT_OURS.test(example)) expect.soft(mistakeIn(example), `${example} in ${page}`).toBeUndefined();
    for (const [line, typed = ""] of read(page).matchAll(/^\/shopbell (.*)/gm))
      expect.soft(parseCommand(typed, specs), line).not.toHaveProperty("mistake");
  }
});

test("every link between the pages leads somewhere", () => {
  for (const page of pages) {
    const broken = [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect
      .soft(
        broken.map(([link]) => link),
        page,
      )
      .toEqual([]);
  }
});
