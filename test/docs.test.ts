import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { commands } from "../commands/index.ts";
import { specOf } from "../src/chat/command.ts";
import { PATCHKIT_PAYLOAD } from "../src/marketplaces/patchkit/payload.ts";
import { usageOf } from "../src/messages/interaction.ts";

const read = (path: string) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

test("the payload in the set-up guide is the one that the bot can recover", () => {
  expect(read("docs/setup.md")).toContain(PATCHKIT_PAYLOAD);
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
    const targets = [...read(page).matchAll(/\]\(([\w./-]+)[#)]/g)].map(([, target]) => join(dirname(page), target));
    expect(
      targets.filter((target) => !existsSync(target)),
      page,
    ).toEqual([]);
  }
});
