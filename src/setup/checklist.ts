import type { Services } from "../services.ts";
import { webhookUrl } from "../shops/addresses.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";

export interface ChecklistStep {
  title: string;
  done: boolean;
  how: string;
  /** Values to paste elsewhere. Never a secret. */
  copy?: { label: string; value: string }[];
}

/** The way from a new shop to a working one, in order. */
export async function checklistOf(services: Services, shop: Shop): Promise<ChecklistStep[]> {
  const { config, db } = services;
  const { secrets } = shop;
  const patchkitOnly = Boolean(secrets.patchkitToken) && secrets.polymartWebhookSecrets.length === 0;
  const slackOnly = shop.id === HOME && Boolean(config.SLACK_BOT_TOKEN) && !config.DISCORD_TOKEN;
  const seen =
    (await readState(db, shop.id, "last-polymart-webhook")) ?? (await readState(db, shop.id, "last-patchkit-webhook"));
  const orEnv = (variables: string): string => (shop.id === HOME ? `, or set ${variables} in .env` : "");
  const steps: (ChecklistStep | false)[] = [
    shop.id === HOME && {
      title: "Connect Discord or Slack",
      done: Boolean(config.DISCORD_TOKEN ?? config.SLACK_BOT_TOKEN),
      how: "Copy .env.example to .env, fill in DISCORD_TOKEN (or the Slack settings), and restart.",
    },
    shop.id === HOME &&
      !slackOnly && {
        title: "Invite the bot to your server",
        done: Boolean(shop.serverId),
        how: "Open the invite link that Shopbell prints at start, then run /setup status in your server.",
      },
    {
      title: "Choose the channels",
      done: Boolean(slackOnly ? shop.slackChannelId : shop.staffChannelId),
      how: slackOnly
        ? "Set SLACK_CHANNEL_ID in .env."
        : "Run /setup channels: a public one for releases, and a private one for staff.",
    },
    shop.id === HOME && {
      title: "Give the bot a public address",
      done: Boolean(config.PUBLIC_URL) || seen !== undefined,
      how: "Set PUBLIC_URL to an HTTPS address that reaches this bot. docs/setup.md shows how to get one.",
    },
    {
      title: "Connect a marketplace",
      done: secrets.polymartWebhookSecrets.length > 0 || patchkitOnly,
      how: `Run /setup polymart or /setup patchkit${orEnv("POLYMART_WEBHOOK_SECRETS or PATCHKIT_WEBHOOK_TOKEN")}.`,
      copy: [
        { label: "Polymart webhook URL", value: webhookUrl(services, "polymart", shop.id) },
        { label: "PatchKit webhook URL", value: webhookUrl(services, "patchkit", shop.id) },
      ],
    },
    {
      title: "Receive a first webhook",
      done: seen !== undefined,
      how: "Press the ping button on Polymart's Webhooks page, or Test in PatchKit.",
    },
    !patchkitOnly && {
      title: "Add a Polymart API key",
      done: Boolean(secrets.polymartApiKey),
      how: `It brings buyers' names and earlier purchases. Enter it with /setup polymart${orEnv("POLYMART_API_KEY")}.`,
    },
    {
      title: "Add a product",
      done: shop.products.length > 0,
      how: "Run /product add. Products are also learned from webhooks.",
    },
    !slackOnly && {
      title: "Give buyers a role",
      done: shop.roleRules.length > 0,
      how: "Run /role add, then post the buyers' buttons with /setup panel.",
    },
  ];
  return steps.filter((step) => step !== false);
}
