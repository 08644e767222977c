import * as z from "zod";
import type { MemberView } from "../../messages/servers.ts";
import { isSnowflake } from "./snowflake.ts";

export const CHANNEL_TYPES = {
  text: 0,
  announcement: 5,
  announcementThread: 10,
  publicThread: 11,
  privateThread: 12,
  forum: 15,
  media: 16,
} as const;

export const snowflake = z.string().refine(isSnowflake);
export const bits = z.string().regex(/^\d+$/).transform(BigInt);
export const identified = z.object({ id: snowflake });

export const channelShape = z.object({
  id: snowflake,
  type: z.number(),
  guild_id: snowflake.optional(),
  name: z.string().nullish(),
  position: z.number().default(0),
  flags: z.number().default(0),
  parent_id: snowflake.nullish(),
  owner_id: snowflake.optional(),
  permission_overwrites: z.array(z.object({ id: snowflake, allow: bits, deny: bits })).default([]),
  available_tags: z.array(z.object({ id: snowflake, name: z.string(), moderated: z.boolean() })).default([]),
  thread_metadata: z.object({ locked: z.boolean().optional(), archive_timestamp: z.string().nullish() }).optional(),
});
export type Channel = z.infer<typeof channelShape>;

export const threadList = z.object({ threads: z.array(channelShape), has_more: z.boolean().nullish() });

export const guildShape = z.object({
  id: snowflake,
  name: z.string(),
  owner_id: snowflake,
  roles: z.array(
    z.object({
      id: snowflake,
      name: z.string(),
      position: z.number(),
      managed: z.boolean(),
      mentionable: z.boolean().default(false),
      permissions: bits,
    }),
  ),
});
export type Guild = z.infer<typeof guildShape>;

export const memberShape = z.object({
  nick: z.string().nullish(),
  roles: z.array(snowflake),
  user: z.object({
    id: snowflake,
    username: z.string(),
    global_name: z.string().nullish(),
    bot: z.boolean().optional(),
  }),
});
export type Member = z.infer<typeof memberShape>;

export function viewMember({ nick, user, roles }: Member): MemberView {
  return { id: user.id, name: nick ?? user.global_name ?? user.username, handle: user.username, roleIds: roles };
}

export function isForum({ type }: Channel): boolean {
  return type === CHANNEL_TYPES.forum || type === CHANNEL_TYPES.media;
}

export function isThread({ type }: Channel): boolean {
  return type >= CHANNEL_TYPES.announcementThread && type <= CHANNEL_TYPES.privateThread;
}

export function takesPosts({ type }: Channel): boolean {
  return Object.values<number>(CHANNEL_TYPES).includes(type);
}
