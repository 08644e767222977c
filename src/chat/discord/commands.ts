import type { ActionSpec, CommandSpec, OptionSpec, OptionType } from "../../messages/interaction.ts";
import { clip } from "../../messages/text/shorten.ts";
import { maskOf } from "./permissions.ts";
import { CHANNEL_TYPES } from "./shapes.ts";

export const SUBCOMMAND = 1;
export const OPTION_TYPES: Record<OptionType, number> = {
  text: 3,
  product: 3,
  boolean: 5,
  member: 6,
  channel: 7,
  role: 8,
  file: 11,
};

const SLASH_COMMAND = 1;
const MEMBER_MENU = 2;
const IN_SERVERS = [0];

/** The body of Discord's call that replaces all global commands. */
export function commandBodies(commands: readonly CommandSpec[]): object[] {
  return commands.flatMap(({ name, description, access, actions }) => {
    const common = {
      contexts: IN_SERVERS,
      integration_types: IN_SERVERS,
      // This only hides the command, and a server can override it. The dispatcher decides who may run it.
      default_member_permissions: access === "staff" ? String(maskOf("Manage Server")) : null,
    };
    const options = actions.flatMap(actionBodies);
    return [
      { type: SLASH_COMMAND, name, description: clip(description, 100), ...common, options },
      ...actions.flatMap(({ memberMenu }) => (memberMenu ? [{ type: MEMBER_MENU, name: memberMenu, ...common }] : [])),
    ];
  });
}

function actionBodies({ name, description, options }: ActionSpec): object[] {
  const bodies = options.map(optionBody);
  return name ? [{ type: SUBCOMMAND, name, description: clip(description, 100), options: bodies }] : bodies;
}

function optionBody({ name, type, description, required, choices, labels, autocomplete }: OptionSpec): object {
  const body = { type: OPTION_TYPES[type], name, description: clip(description, 100), required };
  if (choices) return { ...body, choices: choices.map((value) => ({ name: labels?.[value] ?? value, value })) };
  if (type === "channel") return { ...body, channel_types: Object.values(CHANNEL_TYPES) };
  return type === "product" || autocomplete ? { ...body, autocomplete: true } : body;
}
