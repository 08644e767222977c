import * as z from "zod";
import type { Application } from "../../messages/servers.ts";
import type { Api } from "./api.ts";
import { maskOf } from "./permissions.ts";
import { identified, snowflake } from "./shapes.ts";

/** One flag is for reviewed applications and the other for small ones. */
const MEMBERS_INTENT_FLAGS = (1 << 14) | (1 << 15);
const ACCEPTED_INVITATION = 2;

const INVITE_PERMISSIONS = maskOf(
  "View Channel",
  "Send Messages",
  "Embed Links",
  "Attach Files",
  "Read Message History",
  "Manage Roles",
  "Send Messages in Threads",
);

const applicationShape = z.object({
  id: snowflake,
  name: z.string(),
  flags: z.number().default(0),
  interactions_endpoint_url: z.string().nullish(),
  bot_public: z.boolean().nullish(),
  bot_require_code_grant: z.boolean().nullish(),
  bot: z.object({ username: z.string() }).optional(),
  owner: identified.optional(),
  team: z
    .object({
      owner_user_id: snowflake,
      members: z.array(z.object({ user: identified, role: z.string().optional(), membership_state: z.number() })),
    })
    .nullish(),
});

export async function readApplication(api: Api): Promise<Application> {
  const application = await api.get("/applications/@me", applicationShape);
  const { id, name, flags, bot } = application;
  return {
    id,
    botName: bot?.username ?? name,
    ownerIds: ownersOf(application),
    membersIntent: (flags & MEMBERS_INTENT_FLAGS) !== 0,
    commandsGoElsewhere: Boolean(application.interactions_endpoint_url),
    isPublic: application.bot_public !== false,
    needsCodeGrant: application.bot_require_code_grant === true,
    inviteUrl: `https://discord.com/oauth2/authorize?client_id=${id}&scope=bot+applications.commands&permissions=${INVITE_PERMISSIONS}`,
  };
}

function ownersOf({ owner, team }: z.infer<typeof applicationShape>): string[] {
  if (!team) return owner ? [owner.id] : [];
  const admins = team.members.filter((one) => one.role === "admin" && one.membership_state === ACCEPTED_INVITATION);
  return [...new Set([team.owner_user_id, ...admins.map(({ user }) => user.id)])];
}

/** Asks for the bot's user ID until Discord has given it once. */
export function rememberBotId(api: Api): () => Promise<string> {
  let id: string | undefined;
  return async (): Promise<string> => {
    id ??= (await api.get("/users/@me", identified)).id;
    return id;
  };
}
