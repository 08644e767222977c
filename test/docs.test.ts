import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { commands } from "../commands/index.ts";
import { specOf } from "../src/chat/command.ts";
import { PATCHKIT_PAYLOAD } from "../src/marketplaces/patchkit/payload.ts";
import { usageOf } from "../src/messages/interaction.ts";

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

test("every command is in the guide for those who may run it, with its options", () => {
  for (const command of commands.map(specOf)) {
    const guide = read(command.access === "staff" ? "docs/sellers.md" : "docs/buyers.md");
    for (const action of command.actions)
      expect(guide.includes(`\`/${usageOf(command, action)}\``), usageOf(command, action)).toBe(true);
  }
});

test("every link between the pages leads somewhere", () => {
  const pages = ["README.md", "CONTRIBUTING.md", ...readdirSync("docs").map((name) => `docs/${name}`)];
  for (const page of pages.filter((name) => name.endsWith(".md"))) {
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
