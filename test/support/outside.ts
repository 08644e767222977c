import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startBuiltByBit } from "./builtbybit.ts";
import { startDiscord } from "./discord/index.ts";
import { startPatchKit } from "./patchkit.ts";
import { startPolymart } from "./polymart.ts";
import { startSlack } from "./slack/index.ts";
import { PATCHKIT_TOKEN, WEBHOOK_SECRET } from "./webhooks.ts";

export type Outside = Awaited<ReturnType<typeof startOutside>>;

/** Every stand-in, a Discord server with two channels, a folder, and the settings that point a bot at them. */
export async function startOutside() {
  const [discord, slack, polymart, patchkit, builtbybit] = await Promise.all([
    startDiscord(),
    startSlack(),
    startPolymart(),
    startPatchKit(),
    startBuiltByBit(),
  ]);
  const folder = await mkdtemp(join(tmpdir(), "shopbell-test-"));
  const server = discord.addServer();
  const publicChannel = server.addChannel({ name: "releases" });
  const staffChannel = server.addChannel({ name: "staff", private: true });
  const slackChannel = slack.addChannel();
  const env = {
    /** Turns nothing on, and keeps every service address on loopback. */
    base: {
      PORT: "0",
      DATA_DIR: join(folder, "data"),
      DISCORD_API_URL: discord.apiUrl,
      SLACK_API_URL: slack.apiUrl,
      POLYMART_API_URL: polymart.url,
      PATCHKIT_KEYS_URL: patchkit.url,
      PATCHKIT_API_URL: patchkit.url,
      BUILTBYBIT_API_URL: builtbybit.url,
      POLL_SECONDS: "0",
    },
    webhooks: { POLYMART_WEBHOOK_SECRETS: WEBHOOK_SECRET, PATCHKIT_WEBHOOK_TOKEN: PATCHKIT_TOKEN },
    discord: {
      DISCORD_TOKEN: discord.token,
      DISCORD_GUILD_ID: server.id,
      DISCORD_PUBLIC_CHANNEL_ID: publicChannel.id,
      DISCORD_STAFF_CHANNEL_ID: staffChannel.id,
    },
    slack: { SLACK_BOT_TOKEN: slack.botToken, SLACK_CHANNEL_ID: slackChannel.id, SLACK_APP_TOKEN: slack.appToken },
    apiKey: { POLYMART_API_KEY: polymart.apiKey },
    builtbybit: { BUILTBYBIT_API_TOKEN: builtbybit.token },
  };
  return {
    discord,
    slack,
    polymart,
    patchkit,
    builtbybit,
    server,
    publicChannel,
    staffChannel,
    slackChannel,
    folder,
    env,
    /** Rejects if the bot sent anything that Discord or Slack would refuse. */
    async close() {
      await rm(folder, { recursive: true, force: true });
      await Promise.all([discord.close(), slack.close(), polymart.close(), patchkit.close(), builtbybit.close()]);
    },
  };
}
