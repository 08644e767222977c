import { MARKETPLACES, marketplacesWith } from "../marketplaces/index.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME, hasCredential, type Shop } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";

export const SETUP_COMMANDS = MARKETPLACES.map(({ id }) => `/setup ${id}`).join(" or ");
export const TEST_BUTTONS = marketplacesWith("webhook")
  .map(({ webhook }) => webhook.testButton)
  .join(", or ");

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
  const senders = marketplacesWith("webhook");
  const connected = senders.filter(({ webhook }) => hasCredential(shop, webhook.secret));
  const slackOnly = shop.id === HOME && Boolean(config.SLACK_BOT_TOKEN) && !config.DISCORD_TOKEN;
  const seen = (await Promise.all(senders.map(({ id }) => readState(db, shop.id, `last-${id}-webhook`)))).some(Boolean);
  const orEnv = (variables?: string): string => (shop.id === HOME ? `, or set ${variables} in .env` : "");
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
      done: Boolean(config.PUBLIC_URL) || seen,
      how: "Set PUBLIC_URL to an HTTPS address that reaches this bot. docs/setup.md shows how to get one.",
    },
    {
      title: "Connect a marketplace",
      done: connected.length > 0,
      how: `Run ${SETUP_COMMANDS}${orEnv(senders.map(({ webhook }) => webhook.secret.variable).join(" or "))}.`,
      copy: senders.map(({ id, name }) => ({
        label: `${name} webhook URL`,
        value: callbackUrl(services, id, shop.id),
      })),
    },
    {
      title: "Receive a first webhook",
      done: seen,
      how: `Press ${TEST_BUTTONS}.`,
    },
    ...(connected.length > 0 ? connected : senders).flatMap(({ id, name, apiKey }) =>
      apiKey
        ? {
            title: `Add a ${name} API key`,
            done: hasCredential(shop, apiKey),
            how: `It brings buyers' names and earlier purchases. Enter it with /setup ${id}${orEnv(apiKey.variable)}.`,
          }
        : [],
    ),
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

export async function checklistCard(services: Services, shop: Shop): Promise<Card> {
  const steps = await checklistOf(services, shop);
  const next = steps.find((step) => !step.done);
  return {
    title: next ? "Setting up Shopbell" : "Shopbell is set up",
    footer:
      shop.id === HOME
        ? undefined
        : "This server has a shop of its own. Settings in the bot's .env do not apply to it.",
    color: next ? COLORS.info : COLORS.good,
    body: steps.flatMap((step) => rich`${step.done ? "✅" : "⬜"} ${step.title}`),
    fields: [
      {
        name: "Next step",
        value: next
          ? rich`${next.how}`
          : rich`Post the buyers' buttons with \`/setup panel\`, and check everything with \`/doctor\`.`,
      },
    ],
  };
}
