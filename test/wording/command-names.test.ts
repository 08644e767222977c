import { expect, test } from "vitest";
import { commands } from "../../commands/index.ts";
import { withSlackCommands } from "../../src/chat/slack/command-names.ts";
import type { RichText } from "../../src/messages/card.ts";
import { COMMAND_NAMES, prose } from "../../src/messages/text/commands.ts";
import { readMarkdown } from "../../src/messages/text/markdown.ts";
import { toPlain } from "../../src/messages/text/plain.ts";
import { code, rich } from "../../src/messages/text/rich.ts";

/** By way of JSON, as a card that waited in the outbox. */
const inSlack = (body: RichText) => toPlain(withSlackCommands(JSON.parse(JSON.stringify({ body }))).body);

test("every command's name is known", () => {
  expect(COMMAND_NAMES.toSorted()).toEqual(commands.map(({ name }) => name).toSorted());
});

test("Slack respells Shopbell's own commands, and says which are for Discord", () => {
  expect(inSlack(rich`Run \`/setup ${"polymart"}\`, then \`/role add\`.`)).toBe(
    "Run /shopbell setup polymart, then /role add (in Discord).",
  );
  expect(inSlack(prose("/doctor says why. Use /product add or /link, or run /setup start there."))).toBe(
    "/shopbell doctor says why. Use /shopbell product add or /link (in Discord), or run /setup start there.",
  );
});

test("outside text, templates, paths and addresses stay as they are", () => {
  expect(inSlack(rich`${"/help Pro"} ${code("/setup")} \`${"/doctor"}\` \`/help\`${code("/help")}`)).toBe(
    "/help Pro /setup /doctor /shopbell help/help",
  );
  expect(inSlack(readMarkdown("Type `/help` in the game.", []))).toBe("Type /help in the game.");
  const paths = "See /data, /product/1, /helper and https://example.com/dashboard.";
  expect(inSlack(prose(paths))).toBe(paths);
});
