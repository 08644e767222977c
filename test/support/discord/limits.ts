import type { Choice, CommandBody, Component, Embed, MessageBody, ModalBody } from "./types.ts";

/** Each function here lists the limits that its input breaks. */
type Found = string[];

function rule(holds: unknown, violation: string): Found {
  return holds ? [] : [violation];
}

function sized(what: string, value: { length: number } | null | undefined, least: number, most: number): Found {
  const length = value?.length ?? 0;
  return rule(length >= least && length <= most, `${what} has length ${length}, outside ${least} to ${most}`);
}

function filled(what: string, text: string | undefined, most: number): Found {
  return sized(what, text?.trim() ? text : "", 1, most);
}

function unique(what: string, values: (string | undefined)[]): Found {
  const given = values.filter((value) => value !== undefined);
  return rule(new Set(given).size === given.length, `a ${what} is repeated`);
}

function link(what: string, url: string | undefined, most: number): Found {
  if (url === undefined) return [];
  return [...sized(what, url, 1, most), ...rule(/^https?:/i.test(url) && URL.canParse(url), `${what} is not a URL`)];
}

function embedLength({ title, description, author, footer, fields = [] }: Embed): number {
  const parts = [title, description, author?.name, footer?.text, ...fields.flatMap(({ name, value }) => [name, value])];
  return parts.join("").length;
}

function checkEmbed(embed: Embed): Found {
  const { color = 0, timestamp, fields = [] } = embed;
  return [
    ...rule(embedLength(embed) > 0, "an embed is empty"),
    ...sized("embed title", embed.title, 0, 256),
    ...sized("embed description", embed.description, 0, 4096),
    ...sized("embed footer", embed.footer?.text, 0, 2048),
    ...sized("embed author", embed.author?.name, 0, 256),
    ...sized("embed fields", fields, 0, 25),
    ...fields.flatMap(({ name, value }) => [...filled("field name", name, 256), ...filled("field value", value, 1024)]),
    ...link("embed url", embed.url, 2048),
    ...rule(Number.isInteger(color) && color >= 0 && color <= 0xffffff, "embed color is out of range"),
    ...rule(!timestamp || /^\d{4}-\d\d-\d\dT/.test(timestamp), "embed timestamp is not ISO 8601"),
  ];
}

function checkButton({ label, style, url, custom_id }: Component): Found {
  const target = style === 5 ? link("button url", url ?? "", 512) : sized("custom_id", custom_id, 1, 100);
  return [...filled("button label", label, 80), ...target, ...rule(!(url && custom_id), "a link has a custom_id")];
}

function checkMenu({ type, custom_id, placeholder, options, max_values = 1, default_values = [] }: Component): Found {
  const kind = { 3: "option", 6: "role", 8: "channel" }[type];
  const listed = options ?? [];
  return [
    ...rule(kind, `a row holds a component of type ${type}`),
    ...sized("custom_id", custom_id, 1, 100),
    ...sized("placeholder", placeholder, 0, 150),
    ...(type === 3
      ? sized("options", options, Math.max(1, max_values), 25)
      : rule(!options, "only a string menu has options")),
    ...listed.flatMap(({ label, value }) => [
      ...filled("option label", label, 100),
      ...filled("option value", value, 100),
    ]),
    ...unique(
      "option value",
      listed.map(({ value }) => value),
    ),
    ...sized("defaults", [...default_values, ...listed.filter((option) => option.default)], 0, max_values),
    ...rule(
      default_values.every((each) => each.type === kind && /^\d{17,19}$/.test(each.id)),
      "a default is of the wrong kind",
    ),
  ];
}

export function checkMessage(body: MessageBody, files = 0): Found {
  const { content, embeds = [], components: rows = [], allowed_mentions: allowed = {} } = body;
  const buttons = rows.flatMap((row) => row.components ?? []);
  const total = embeds.reduce((sum, embed) => sum + embedLength(embed), 0);
  return [
    ...rule(content?.trim() || embeds.length + rows.length + files > 0, "the message is empty"),
    ...sized("content", content, 0, 2000),
    ...sized("embeds", embeds, 0, 10),
    ...embeds.flatMap(checkEmbed),
    ...sized("all embed text", { length: total }, 0, 6000),
    ...sized("rows", rows, 0, 5),
    ...rows.flatMap((row) => sized("a row", row.components, 1, 5)),
    ...buttons.flatMap((each) => (each.type === 2 ? checkButton(each) : checkMenu(each))),
    ...rows.flatMap(({ components: row = [] }) =>
      rule(row.length === 1 || row.every(({ type }) => type === 2), "a menu shares its row"),
    ),
    ...unique(
      "custom_id",
      buttons.map((button) => button.custom_id),
    ),
    ...sized("nonce", String(body.nonce ?? ""), 0, 25),
    ...(["roles", "users"] as const).flatMap((kind) => [
      ...sized(`allowed ${kind}`, allowed[kind], 0, 100),
      ...rule(!(allowed.parse?.includes(kind) && allowed[kind]?.length), `parse clashes with the list of ${kind}`),
    ]),
  ];
}

export function checkPost(name: string | undefined, tagIds: string[], message: MessageBody): Found {
  return [
    ...filled("post name", name, 100),
    ...sized("applied_tags", tagIds, 0, 5),
    ...rule(message.nonce === undefined && !message.enforce_nonce, "a forum post takes no nonce"),
    ...checkMessage(message),
  ];
}

export function checkModal({ custom_id, title, components = [] }: ModalBody): Found {
  return [
    ...sized("modal custom_id", custom_id, 1, 100),
    ...filled("modal title", title, 45),
    ...sized("modal components", components, 1, 5),
    ...unique(
      "custom_id",
      components.map(({ component }) => component?.custom_id),
    ),
    ...components.flatMap(({ type, label, description, component }) => [
      ...rule(type === 18 && component?.type === 4, "a modal component is not a Label around a text input"),
      ...filled("label", label, 45),
      ...sized("label description", description, 0, 100),
      ...sized("input custom_id", component?.custom_id, 1, 100),
      ...sized("input value", component?.value, 0, 4000),
    ]),
  ];
}

export function checkChoices(choices: Choice[]): Found {
  return [
    ...sized("choices", choices, 0, 25),
    ...choices.flatMap(({ name, value }) => [...filled("choice name", name, 100), ...sized("choice", value, 0, 100)]),
  ];
}

function commandLength({ name, description, choices = [], options = [] }: CommandBody): number {
  const own = [name, description, ...choices.flatMap((choice) => [choice.name, choice.value])].join("").length;
  return options.reduce((sum, option) => sum + commandLength(option), own);
}

function checkNamed({ name, description, choices, autocomplete, options = [] }: CommandBody): Found {
  const subcommands = options.filter(({ type }) => type === 1).length;
  const misplaced = options.some((option, index) => option.required && index > 0 && !options[index - 1]?.required);
  return [
    ...rule(/^[-_'\p{L}\p{N}]{1,32}$/u.test(name) && name === name.toLowerCase(), `"${name}" is not a valid name`),
    ...filled(`the description of ${name}`, description, 100),
    ...rule(!(choices?.length && autocomplete), `${name} has both choices and autocomplete`),
    ...checkChoices(choices ?? []),
    ...sized(`the options of ${name}`, options, 0, 25),
    ...rule(!misplaced, `${name} has a required option after an optional one`),
    ...rule(subcommands === 0 || subcommands === options.length, `${name} mixes subcommands and options`),
    ...checkSiblings(options),
  ];
}

function checkSiblings(siblings: CommandBody[]): Found {
  const names = siblings.map(({ name }) => name);
  return [...unique("name", names), ...siblings.flatMap(checkNamed)];
}

export const MEMBER_MENU = 2;

function checkMemberMenu({ name, description, options = [] }: CommandBody): Found {
  return [
    ...sized(`the name "${name}"`, name, 1, 32),
    ...rule(!description && options.length === 0, `${name} is a menu entry, which has no description or options`),
  ];
}

export function checkCommands(commands: CommandBody[]): Found {
  return [
    ...sized("commands", commands, 0, 100),
    ...commands.flatMap((command) => sized(`all text of ${command.name}`, { length: commandLength(command) }, 0, 8000)),
    ...checkSiblings(commands.filter(({ type }) => type !== MEMBER_MENU)),
    ...commands.filter(({ type }) => type === MEMBER_MENU).flatMap(checkMemberMenu),
  ];
}
