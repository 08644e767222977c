import fc from "fast-check";
import { expect, it } from "vitest";
import { parseCommand } from "../../../src/chat/slack/parse-command.ts";
import { commands } from "./small-shop.ts";

const parse = (text: string) => parseCommand(text, commands);

it.each<[string, object]>([
  ["role add polymart:123 456", { product: "polymart:123", role: "456" }],
  ["  /ROLE  Add role:456\u00a0product:polymart:123 ", { product: "polymart:123", role: "456" }],
  ["role add role: 456 any", { product: "any", role: "456" }],
  ['role add "My Plugin" <!subteam^S1|@the buyers>', { product: "My Plugin", role: "S1" }],
  ["role add product:“Bob’s Plugin” ‘4 5’", { product: "Bob’s Plugin", role: "4 5" }],
  ["role add <https://example.com/r?a=1&amp;b=2|a page> 1", { product: "https://example.com/r?a=1&b=2", role: "1" }],
  ["grant <@U1|bob> he said  \"it's paid, member:x", { member: "U1", reason: "he said  \"it's paid, member:x" }],
  ["grant reason:bought on itch member:7", { member: "7", reason: "bought on itch" }],
  ['grant 7 "bought on itch"', { member: "7", reason: "bought on itch" }],
  ["verify aB\"c'&amp;lt;&lt;x&gt;\\%:*", { key: "aB\"c'&lt;<x>\\%:*" }],
  ["verify <http://Ab.io|Ab.io>-<mailto:a@b.co|a@b.co>", { key: "Ab.io-a@b.co" }],
  ["verify KEY My Plugin", { key: "KEY", product: "My Plugin" }],
  ["trace file:abc def", { value: "file:abc def" }],
  ["route <#C1|news> YES PatchKit", { channel: "C1", quiet: "true", store: "patchkit" }],
  ["route <#C1|> quiet:no", { channel: "C1", quiet: "false" }],
])("reads %s", (text, values) => {
  expect(parse(text)).toHaveProperty("values", values);
});

it("runs help when nothing is typed", () => {
  expect(parse(" ")).toEqual({ command: "help", values: {} });
});

it.each([
  ["SECRET", "no such command", "help"],
  ["role", "needs a subcommand", "role list"],
  ["role SECRET", "no such subcommand", "role add <product> <role>"],
  ["role add SECRET", "role is missing", "role add <product> <role>"],
  ["role add a b SECRET", "too many", "role add <product> <role>"],
  ["role list SECRET", "no arguments", "role list"],
  ["verify “SECRET", "not closed", "verify [key] [product]"],
  ["verify SECRET key:SECRET", "key was given twice", "verify [key] [product]"],
  ["verify key:", "key has no value", "verify [key] [product]"],
  ["route C1 SECRET", "yes or no", "route <channel> [quiet] [store]"],
  ["route C1 store:SECRET", "polymart, patchkit", "route <channel> [quiet] [store]"],
])("explains the mistake in %s without repeating it", (text, cause, usage) => {
  expect(parse(text)).toEqual({ mistake: expect.stringContaining(cause), usage: expect.arrayContaining([usage]) });
  expect(JSON.stringify(parse(text))).not.toMatch(/secret/i);
});

it("keeps any key of printable characters exactly", () => {
  const keys = fc.stringMatching(/^[!#-&(-~][!-~]{0,40}$/).filter((key) => !/^(key|product):/i.test(key));
  fc.assert(
    fc.property(keys, (key) => {
      const sent = key.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      expect(parse(`verify ${sent}`)).toHaveProperty("values", { key });
    }),
  );
});
