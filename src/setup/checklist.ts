import { MARKETPLACES, marketplacesWith } from "../marketplaces/index.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";
import type { Services } from "../services.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME, hasCredential, type Shop, sellsOn } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import { hasDiscord, marketplacesOf } from "../shops/wording.ts";
import { keyTrouble, silenceOf } from "../sync/api-keys.ts";
import { hasStaffChannel } from "./staff-channel.ts";

const webhookSenders = (shop: Shop) =>
  marketplacesWith("webhook").filter((each) => marketplacesOf(shop).includes(each));

/** Finishes a sentence that starts with "Press". */
export function testButtonsOf(shop: Shop): string {
  return webhookSenders(shop)
    .map(({ webhook }) => webhook.testButton)
    .join(", or ");
}

export const TEST_BUTTONS = marketplacesWith("webhook")
  .map(({ webhook }) => webhook.testButton)
  .join(", or ");

const EACH_SETUP = new Intl.ListFormat("en", { type: "disjunction" }).format(
  MARKETPLACES.map(({ id }) => `/setup ${id}`),
);
export const HOW_TO_CONNECT = `Run /setup start, or use ${EACH_SETUP}.`;

export interface ChecklistStep {
  title: string;
  done: boolean;
  /** A shop is set up without it. */
  optional?: boolean;
  how: string;
  /** Values to paste elsewhere. Never a secret. */
  copy?: { label: string; value: string }[];
}

/** The way from a new shop to a working one, in order. */
export async function checklistOf(services: Services, shop: Shop): Promise<ChecklistStep[]> {
  const { config, db } = services;
  const senders = webhookSenders(shop);
  const used = MARKETPLACES.filter((marketplace) => sellsOn(shop, marketplace));
  const slackOnly = !hasDiscord(shop, config);
  const seen = (await Promise.all(senders.map(({ id }) => readState(db, shop.id, `last-${id}-webhook`)))).some(Boolean);
  const orEnv = (variables?: string): string => (shop.id === HOME ? `, or set ${variables} in .env` : "");
  const optional = config.POLL_SECONDS > 0;
  async function apiKeyStep(marketplace: Marketplace): Promise<ChecklistStep | false> {
    const { id, name, apiKey } = marketplace;
    if (!apiKey) return false;
    const enter = `Enter it with /setup ${id}${orEnv(apiKey.variable)}.`;
    const trouble = await keyTrouble(services, shop, marketplace);
    if (trouble === "silent")
      return { title: `Check the API key that ${name} does not answer`, done: false, how: silenceOf(marketplace).fix };
    if (trouble === "refused")
      return {
        title: `Replace the API key that ${name} refuses`,
        done: false,
        how: `/doctor says why. Make a new key. ${enter}`,
      };
    return {
      title: `Add a ${name} API key`,
      done: hasCredential(shop, apiKey),
      how: `Shopbell needs it to see your sales, your earlier buyers and their names. ${enter}`,
    };
  }
  const steps: (ChecklistStep | false)[] = [
    shop.id === HOME && {
      title: slackOnly ? "Connect Slack" : "Connect Discord or Slack",
      done: Boolean(config.DISCORD_TOKEN ?? config.SLACK_BOT_TOKEN),
      how: "Copy .env.example to .env, fill in DISCORD_TOKEN (or the Slack settings), and restart.",
    },
    shop.id === HOME &&
      !slackOnly && {
        title: "Invite the bot to your server",
        done: Boolean(shop.serverId),
        how: "Open the invite link that Shopbell prints at start, then run /setup start in your server.",
      },
    { title: "Connect a marketplace", done: used.length > 0, how: HOW_TO_CONNECT },
    ...(await Promise.all(used.map(apiKeyStep))),
    {
      title: "Add a product",
      done: shop.products.length > 0,
      how: "Run /setup start, which looks for your products, or use /product add.",
    },
    !slackOnly && {
      title: "Give buyers a role",
      done: shop.roleRules.length > 0,
      how: "Run /setup start, or use /role add and then /setup panel.",
    },
    {
      title: "Choose the channels",
      done: slackOnly ? Boolean(shop.slackChannelId) : await hasStaffChannel(services, shop),
      how: slackOnly
        ? "Set SLACK_CHANNEL_ID in .env."
        : `${shop.staffChannelId ? "The staff channel is deleted, or closed to the bot. " : ""}Run /setup channels. Choose a public channel for releases, and a private one for staff.`,
    },
    senders.length > 0 && {
      title: optional ? "Optional: add webhooks, for news in seconds" : "Add webhooks, since polling is off",
      done: seen,
      optional,
      how: `${config.PUBLIC_URL ? "" : "Webhooks need PUBLIC_URL, an HTTPS address that reaches this bot. "}Run ${senders.map(({ id }) => `/setup ${id}`).join(" or ")}, and press ${testButtonsOf(shop)}.`,
      copy: senders.map(({ id, name }) => ({
        label: `${name} webhook URL`,
        value: callbackUrl(services, id, shop.id),
      })),
    },
  ];
  return steps.filter((step) => step !== false);
}

export function stepsLeft(steps: ChecklistStep[]): ChecklistStep[] {
  return steps.filter(({ done, optional }) => !done && !optional);
}
