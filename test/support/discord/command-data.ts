import type { CommandBody } from "./types.ts";
import type { World } from "./world.ts";

export type OptionValues = Record<string, string | boolean | { name: string; content: string | Uint8Array }>;

const BOOLEAN = 5;
const ID_TYPES = [6, 7, 8];
const ATTACHMENT = 11;

/** The `data` of a command or autocomplete. Throws for what Discord's own app would not let a member send. */
export function commandData(world: World, words: string, values: OptionValues, focused?: string) {
  const { name, action, known } = findCommand(world, words);
  const attachments: Record<string, object> = {};
  const missing = known.find((option) => option.required && !(option.name in values));
  if (missing && !focused) throw new Error(`/${words} needs the option "${missing.name}"`);

  const options = Object.entries(values).map(([key, given]) => {
    const option = known.find((candidate) => candidate.name === key);
    if (!option) throw new Error(`/${words} has no option "${key}"`);
    const common = { name: key, type: option.type };
    if (!accepts(option, given, key === focused)) throw new Error(`The option "${key}" of /${words} cannot take that`);
    if (key === focused) return { ...common, value: given, focused: true };
    if (option.type === BOOLEAN) return { ...common, value: String(given) === "true" };
    if (typeof given !== "object") return { ...common, value: given };
    const id = world.nextId();
    const path = `/attachments/${id}/${encodeURIComponent(given.name)}`;
    const content = Buffer.from(given.content);
    world.attachments.set(new URL(path, world.origin).pathname, content);
    attachments[id] = { id, filename: given.name, size: content.length, url: `${world.origin}${path}?ex=1&is=1&hm=1` };
    return { ...common, value: id };
  });
  return {
    id: world.applicationId,
    type: 1,
    name,
    options: action ? [{ type: 1, name: action, options }] : options,
    resolved: { attachments },
  };
}

function findCommand(world: World, words: string) {
  const [name, action] = words.replace(/^\//, "").split(" ");
  const command = world.commands.find((candidate) => candidate.name === name);
  const target = action ? command?.options?.find((option) => option.type === 1 && option.name === action) : command;
  if (!target || target.options?.[0]?.type === 1) throw new Error(`/${words} is not a registered command`);
  return { name, action, known: target.options ?? [] };
}

function accepts(option: CommandBody, given: OptionValues[string], focused: boolean): boolean {
  if (focused) return option.autocomplete === true;
  if (option.type === ATTACHMENT) return typeof given === "object";
  if (option.type === BOOLEAN) return ["true", "false"].includes(String(given));
  if (typeof given !== "string" || given.length > 6000) return false;
  if (ID_TYPES.includes(option.type ?? 0)) return /^\d{17,19}$/.test(given);
  return option.choices?.some(({ value }) => value === given) ?? true;
}
