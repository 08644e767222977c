import * as z from "zod";
import {
  type CommandRequest,
  type DiscordCaller,
  picked,
  type StepRequest,
  type Values,
} from "../../messages/interaction.ts";
import { OPTION_TYPES, SUBCOMMAND } from "./commands.ts";
import { allows } from "./permissions.ts";
import { bits, memberShape, snowflake, viewMember } from "./shapes.ts";
import { uploadOf } from "./upload.ts";

export const INTERACTION_TYPES = { command: 2, button: 3, autocomplete: 4, form: 5 } as const;

const optionShape = z.object({
  name: z.string(),
  type: z.number(),
  value: z.union([z.string(), z.number(), z.boolean()]).optional(),
  focused: z.boolean().optional(),
});
const attachmentShape = z.object({ filename: z.string(), size: z.number(), url: z.string() });
const inputShape = z.object({ custom_id: z.string(), value: z.string().nullish() });

export const interactionShape = z.object({
  id: snowflake,
  application_id: snowflake,
  token: z.string(),
  type: z.enum(INTERACTION_TYPES),
  guild_id: snowflake.optional(),
  channel_id: snowflake.optional(),
  member: memberShape.extend({ permissions: bits }).optional(),
  message: z.object({ flags: z.number().default(0) }).optional(),
  data: z.object({
    name: z.string().default(""),
    /** Who was right-clicked. */
    target_id: snowflake.optional(),
    options: z.array(optionShape.extend({ options: z.array(optionShape).default([]) })).default([]),
    resolved: z.object({ attachments: z.record(z.string(), attachmentShape).optional() }).optional(),
    custom_id: z.string().default(""),
    values: z.array(z.string()).optional(),
    components: z.array(z.object({ component: inputShape.optional() })).default([]),
  }),
});
export type Interaction = z.infer<typeof interactionShape>;

/** Undefined outside a server. */
export function callerOf({ guild_id, channel_id, member }: Interaction): DiscordCaller | undefined {
  if (!guild_id || !channel_id || !member) return undefined;
  return {
    platform: "discord",
    ...viewMember(member),
    serverId: guild_id,
    channelId: channel_id,
    staff: allows(member.permissions, "Manage Server"),
  };
}

export function commandOf(interaction: Interaction, caller: DiscordCaller, stop: AbortSignal): CommandRequest {
  const { data } = interaction;
  const action = data.options.find(({ type }) => type === SUBCOMMAND)?.name;
  const request: CommandRequest = {
    caller,
    command: data.name,
    action,
    values: data.target_id ? { member: data.target_id } : {},
  };
  for (const { name, type, value = "" } of optionsOf(interaction)) {
    const attachment = data.resolved?.attachments?.[String(value)];
    if (type !== OPTION_TYPES.file) request.values[name] = String(value);
    else if (attachment) request.upload = uploadOf(attachment, stop);
  }
  return request;
}

export function stepOf({ data }: Interaction, caller: DiscordCaller): StepRequest {
  const values: Values = data.values ? picked(data.values) : {};
  for (const { component } of data.components) {
    if (component) values[component.custom_id] = component.value ?? "";
  }
  return { caller, step: data.custom_id, values };
}

export function optionsOf({ data }: Interaction): z.infer<typeof optionShape>[] {
  return data.options.find(({ type }) => type === SUBCOMMAND)?.options ?? data.options;
}
