import { commandData, type OptionValues } from "./command-data.ts";
import { type Gateway, INTENTS } from "./gateway.ts";
import { EPHEMERAL, type Interactions, KINDS, type Origin } from "./interactions.ts";
import { MEMBER_MENU } from "./limits.ts";
import { botPayload, channelPayload, memberPayload, userPayload } from "./payloads.ts";
import { permissionsOf } from "./permissions.ts";
import type { Answer, Message, ModalBody } from "./types.ts";
import type { ChannelState, Guild, World } from "./world.ts";

export interface Parts {
  world: World;
  gateway: Gateway;
  interactions: Interactions;
}

export type Member = ReturnType<typeof createMember>;

const modals = new WeakMap<Answer, { modal: ModalBody; origin?: Origin }>();

export function createMember(
  { world, gateway, interactions }: Parts,
  guild: Guild,
  id: string,
  at: () => ChannelState,
) {
  function place(channel: ChannelState): object {
    if (!guild.members.has(id)) throw new Error("That member has left the server");
    if (!guild.members.has(world.botId)) throw new Error("The bot is not in that server");
    return {
      context: 0,
      guild_id: guild.id,
      channel: channelPayload(channel),
      member: { ...memberPayload(guild, id), permissions: String(permissionsOf(guild, id, channel)) },
      app_permissions: String(permissionsOf(guild, world.botId, channel)),
    };
  }

  async function interact(kind: number, data: object, origin?: Origin, where = place) {
    const channel = world.channels.get(world.messages.get(origin?.id ?? "")?.channelId ?? "") ?? at();
    const flags = origin?.ephemeral ? EPHEMERAL : 0;
    const payload = {
      ...where(channel),
      channel_id: channel.id,
      locale: "en-US",
      entitlements: [],
      authorizing_integration_owners: { 0: guild.id },
      attachment_size_limit: 10 * 1024 * 1024,
      data,
      message: origin && { id: origin.id, channel_id: channel.id, type: 0, author: botPayload(world), flags },
    };
    const outcome = await interactions.start(kind, channel, payload, origin);
    if (outcome.modal) modals.set(outcome.answer, { modal: outcome.modal, origin });
    return outcome;
  }

  async function press(customId: string, origin: Origin): Promise<Answer> {
    return (await interact(KINDS.button, { component_type: 2, custom_id: customId }, origin)).answer;
  }

  async function submit(customId: string, values: Record<string, string>, origin?: Origin): Promise<Answer> {
    const components = Object.entries(values).map(([custom_id, value]) => ({
      type: 18,
      component: { type: 4, custom_id, value },
    }));
    return (await interact(KINDS.submit, { custom_id: customId, components }, origin)).answer;
  }

  function announce(type: string, data: object): void {
    if (guild.members.has(world.botId)) gateway.broadcast(type, { ...data, guild_id: guild.id }, INTENTS.members);
  }

  return {
    id,
    get roleIds(): string[] {
      return [...(guild.members.get(id) ?? [])];
    },
    /** As a moderator or another bot would. */
    setRole(roleId: string, held = true): void {
      guild.members.get(id)?.[held ? "add" : "delete"](roleId);
      announce("GUILD_MEMBER_UPDATE", memberPayload(guild, id));
    },
    rename(nick: string): void {
      guild.nicks.set(id, nick);
      announce("GUILD_MEMBER_UPDATE", memberPayload(guild, id));
    },
    /** Leaving costs a member all their roles. */
    leave(): void {
      guild.members.delete(id);
      announce("GUILD_MEMBER_REMOVE", { user: userPayload(id) });
    },
    rejoin(): void {
      if (!guild.members.has(id)) guild.members.set(id, new Set());
      announce("GUILD_MEMBER_ADD", memberPayload(guild, id));
    },
    /** Staff commands are not hidden from anybody, since a server can override that. */
    async command(words: string, values: OptionValues = {}): Promise<Answer> {
      return (await interact(KINDS.command, commandData(world, words, values))).answer;
    },
    async rightClick(target: { id: string }, name: string): Promise<Answer> {
      if (!world.commands.some((command) => command.type === MEMBER_MENU && command.name === name))
        throw new Error(`"${name}" is not in a member's menu`);
      const data = { id: world.applicationId, type: MEMBER_MENU, name, target_id: target.id };
      return (await interact(KINDS.command, { ...data, resolved: { users: { [target.id]: userPayload(target.id) } } }))
        .answer;
    },
    async commandInDm(words: string, values: OptionValues = {}): Promise<Answer> {
      const dm = () => ({ context: 1, user: userPayload(id) });
      return (await interact(KINDS.command, commandData(world, words, values), undefined, dm)).answer;
    },
    async autocomplete(words: string, option: string, typed = "", others: OptionValues = {}) {
      const data = commandData(world, words, { ...others, [option]: typed }, option);
      return (await interact(KINDS.autocomplete, data)).choices ?? [];
    },
    async press(on: Answer | Message | undefined, label: string): Promise<Answer> {
      const customId = on?.buttons.find((button) => button.label === label)?.customId;
      if (!on || !customId) throw new Error(`No button "${label}" to press under: ${on?.text}`);
      return press(
        customId,
        "id" in on ? { id: on.id, ephemeral: false } : { id: world.nextId(), ephemeral: on.ephemeral },
      );
    },
    /** Picks options by their labels, or a role or channel by its ID, in the menu whose prompt holds `prompt`. */
    async pick(on: Answer, prompt: string, ...picks: string[]): Promise<Answer> {
      const menu = on.menus.find(({ placeholder }) => placeholder?.includes(prompt));
      if (!menu || picks.length > (menu.max_values ?? 1))
        throw new Error(`No menu "${prompt}" for that under: ${on.text}`);
      const values = picks.map((pick) => {
        const listed = (menu.type === 6 ? guild.roles : guild.channels).has(pick) ? pick : undefined;
        const value = menu.options ? menu.options.find(({ label }) => label === pick)?.value : listed;
        if (!value) throw new Error(`The menu "${prompt}" does not offer "${pick}"`);
        return value;
      });
      const data = { component_type: menu.type, custom_id: menu.custom_id, values };
      return (await interact(KINDS.button, data, { id: world.nextId(), ephemeral: on.ephemeral })).answer;
    },
    /** As if on a message that everybody sees. */
    pressId: (customId: string) => press(customId, { id: world.nextId(), ephemeral: false }),
    /** Fields that are left out keep what the modal came with. */
    async submit(answer: Answer, values: Record<string, string> = {}): Promise<Answer> {
      const shown = modals.get(answer);
      if (!shown) throw new Error(`No modal to submit in: ${answer.text}`);
      return submit(shown.modal.custom_id, fillIn(shown.modal, values), shown.origin);
    },
    submitId: (customId: string, values: Record<string, string> = {}) => submit(customId, values),
  };
}

function fillIn(modal: ModalBody, values: Record<string, string>): Record<string, string> {
  const filled: Record<string, string> = {};
  for (const { component } of modal.components) {
    const name = component?.custom_id ?? "";
    const value = values[name] ?? component?.value ?? "";
    if (!value && component?.required !== false) throw new Error(`The field "${name}" is required`);
    if (value.length > 4000) throw new Error(`The field "${name}" takes at most 4000 characters`);
    filled[name] = value;
  }
  const unknown = Object.keys(values).find((name) => !(name in filled));
  if (unknown) throw new Error(`The modal has no field "${unknown}"`);
  return filled;
}
