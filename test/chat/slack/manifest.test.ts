import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, it } from "vitest";
import { LACKS } from "../../support/lacks.ts";
import { testUnless } from "../../support/skips.ts";
import { SCOPES_BY_METHOD } from "../../support/slack/methods.ts";
import { manifest } from "../../support/slack/workspace.ts";

const specs = process.env.SHOPBELL_SPECS;

testUnless(!specs && LACKS.specifications)("satisfies Slack's schema, as shipped and as changed for HTTP", () => {
  const schema = JSON.parse(readFileSync(join(specs ?? "", "slack-manifest.schema.json"), "utf8"));
  const validate = new Ajv({ strict: false, unicodeRegExp: false, validateFormats: false }).compile(schema);
  const errorsIn = (candidate: object) => (validate(candidate) ? [] : validate.errors);
  expect(errorsIn(manifest)).toEqual([]);

  const changed = structuredClone(manifest);
  changed.settings.socket_mode_enabled = false;
  changed.settings.interactivity.request_url = "https://shop.example.com/slack/events";
  changed.features.slash_commands[0].url = "https://shop.example.com/slack/events";
  expect(errorsIn(changed)).toEqual([]);

  changed.features.slash_commands[0].command = "shopbell";
  expect(errorsIn(changed)).not.toEqual([]);
});

it("asks for exactly the scopes that the slash command and the called methods need", () => {
  const folder = new URL("../../../src/chat/slack/", import.meta.url);
  const source = readdirSync(folder).map((name) => readFileSync(new URL(name, folder), "utf8"));
  const methods = source.join("\n").match(/(?<=\bclient\.)\w+(\.\w+)+(?=\()/g) ?? [];
  const needed = methods.flatMap((method) => SCOPES_BY_METHOD[method] ?? `the scope of ${method}`);
  expect(new Set(manifest.oauth_config.scopes.bot)).toEqual(new Set(["commands", ...needed]));
});
