import { may } from "./permissions.ts";
import type { Button, Component, MessageBody } from "./types.ts";
import type { ChannelState } from "./world.ts";

/** A backslash is an escape everywhere but in code. */
function withoutEscapes(markdown: string | undefined): string | undefined {
  return markdown?.replace(/\\([^\w\s]|_)|```[\s\S]*?```|``.+?``|`[^`]+`/g, (code, escaped) => escaped ?? code);
}

export function buttonsOf({ components }: MessageBody): Button[] {
  return (components ?? [])
    .flatMap((row) => row.components ?? [])
    .filter(({ type }) => type === 2)
    .map(({ label = "", custom_id, url }) => (url ? { label, url } : { label, customId: custom_id }));
}

export function menusOf({ components }: MessageBody): Component[] {
  return (components ?? []).flatMap((row) => row.components ?? []).filter(({ type }) => type !== 2);
}

/** What a reader sees, a part to a line. Marks such as `**` and mentions such as `<@1>` stay as written. */
export function textOf(body: MessageBody): string {
  const embeds = (body.embeds ?? []).flatMap(({ author, title, description, fields = [], footer }) => [
    author?.name,
    ...[title, description, ...fields.flatMap(({ name, value }) => [name, value])].map(withoutEscapes),
    footer?.text,
  ]);
  const parts = [withoutEscapes(body.content), ...embeds, ...buttonsOf(body).map(({ label }) => label)];
  return parts
    .filter(Boolean)
    .join("\n")
    .replace(/[\u200b\u2060][\u200b-\u200d\u2060]*|[\u200c\u200d][\u200b-\u200d\u2060]+/g, "");
}

/** `byDefault` is what pings when the message has no `allowed_mentions`. Embeds never ping. */
export function pingedBy(body: MessageBody, channel: ChannelState, botId: string, byDefault: string[]): string[] {
  const { parse = [], roles = [], users = [] } = body.allowed_mentions ?? { parse: byDefault };
  const mayPingAll = may(channel, botId, "MentionEveryone");
  const pinged = new Set<string>();
  for (const [, kind, id = ""] of (body.content ?? "").matchAll(/<@([&!]?)(\d+)>|@everyone|@here/g)) {
    const role = channel.guild.roles.get(id);
    if (!id) {
      if (parse.includes("everyone") && mayPingAll) pinged.add("everyone");
    } else if (kind !== "&") {
      if (parse.includes("users") || users.includes(id)) pinged.add(id);
    } else if (role && (parse.includes("roles") || roles.includes(id)) && (role.mentionable || mayPingAll)) {
      pinged.add(id === channel.guild.id ? "everyone" : id);
    }
  }
  return [...pinged];
}
