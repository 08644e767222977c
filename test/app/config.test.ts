import { readFileSync } from "node:fs";
import { parse } from "dotenv";
import { expect, test } from "vitest";
import { parseConfig, VARIABLES } from "../../src/app/read-config.ts";

test.each([
  [{ PORT: "eighty" }, /PORT must be a number/],
  [{ HOST: "http://localhost:3000" }, /HOST must be a bare address/],
  [{ PUBLIC_URL: "bell.example.com" }, /PUBLIC_URL must be a whole address/],
  [{ DISCORD_GUILD_ID: "My Server" }, /DISCORD_GUILD_ID must be all digits.*Developer Mode/],
  [{ SLACK_CHANNEL_ID: "#sales" }, /SLACK_CHANNEL_ID must be an ID/],
  [{ DATABASE_URL: "postgres://localhost/shop" }, /SECRET_KEY is required with DATABASE_URL/],
  [{ LOG_LEVEL: "loud" }, /LOG_LEVEL must be one of/],
])("the mistake in %j is named with its fix", (variables, message) => {
  expect(() => parseConfig(variables)).toThrow(message);
});

test("all mistakes are listed at once, and no value is repeated", () => {
  const attempt = () => parseConfig({ DATABASE_URL: "mysql://me:hunter2@db", SECRET_KEY: "hunter2" });
  expect(attempt).toThrow(/DATABASE_URL.*SECRET_KEY/s);
  expect(attempt).not.toThrow(/hunter2/);
});

test("quotes, spaces and pasted prefixes are forgiven", () => {
  const config = parseConfig({
    PORT: ' "8080" ',
    DISCORD_TOKEN: "“Bot abc”",
    POLYMART_WEBHOOK_SECRETS: `"one", 'two' ,three,`,
    PUBLIC_URL: "https://bell.example.com/",
    SLACK_BOT_TOKEN: "  ",
  });
  expect(config).toMatchObject({
    PORT: 8080,
    DISCORD_TOKEN: "abc",
    POLYMART_WEBHOOK_SECRETS: ["one", "two", "three"],
    PUBLIC_URL: "https://bell.example.com",
  });
  expect(config.SLACK_BOT_TOKEN).toBeUndefined();
});

test("a chat setting without its token warns and does not stop the bot", () => {
  expect(parseConfig({ SLACK_APP_TOKEN: "xapp-1" }).warnings).toEqual([expect.stringContaining("SLACK_BOT_TOKEN")]);
});

test(".env.example names every variable, and even uncommented it changes no default", () => {
  const example = parse(readFileSync(".env.example", "utf8").replace(/^# (?=[A-Z_]+=)/gm, ""));
  expect(Object.keys(example).sort()).toEqual(VARIABLES.toSorted());
  expect(parseConfig(example)).toEqual(parseConfig({}));
});
