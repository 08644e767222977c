import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";

test("discord.js loads exactly the @discordjs/ws whose private fields the gateway reads", () => {
  const { devDependencies } = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8"));
  const fromDiscordJs = createRequire(createRequire(import.meta.url).resolve("discord.js"));
  expect(fromDiscordJs("@discordjs/ws").version).toBe(devDependencies["@discordjs/ws"]);
});
