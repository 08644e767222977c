import { MARKETPLACES, marketplacesWith } from "../../marketplaces/index.ts";
import { type Button, type Card, COLORS, type RichText } from "../../messages/card.ts";
import { prefixOn } from "../../messages/interaction.ts";
import type { ServerView } from "../../messages/servers.ts";
import { prose } from "../../messages/text/commands.ts";
import { code, rich } from "../../messages/text/rich.ts";
import { serverOf } from "../../shops/channels.ts";
import { hasCredential, sellsOn } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";
import { workingRules } from "../role-plans.ts";
import { describeNext, statusOf } from "../status.ts";
import { channelsScreen } from "./channels.ts";
import { marketplaceScreen, productsScreen } from "./products.ts";
import { rolesScreen } from "./roles.ts";
import { type Scene, type Screen, STAGES, type Stage } from "./screen.ts";

const WEBHOOKS_OPTIONAL = rich`**Optional:** webhooks bring news in seconds instead of minutes. They need a public address for the bot.`;
const WEBHOOKS_NEEDED = rich`**Each product needs a webhook**, because polling is off. Webhooks need a public address for the bot.`;

export interface Showing {
  /** The first that is not done, if left out. */
  stage?: string;
  argument?: string;
  /** What came of the last action. */
  news?: RichText;
}

/** The guide keeps no place of its own. It is read from the shop, so anybody can leave, resume or run it again. */
export async function guidedCard(given: Scene, { stage: wanted, argument, news = [] }: Showing = {}): Promise<Card> {
  const { services, caller } = given;
  const scene = { services, caller, shop: services.shops.get(given.shop.id) ?? given.shop };
  const found = caller.platform === "discord" ? await serverOf(services, scene.shop) : undefined;
  if (found?.status === "refused")
    return { color: COLORS.warning, body: [...news, ...prose(found.reason)], buttons: [go("Try again", "")] };
  // Slack cannot show Discord's roles and channels.
  const stages = STAGES.filter((each) => found || (each !== "roles" && each !== "channels"));
  const done = await progressOf(scene, found);
  const stage = stages.find((each) => each === wanted) ?? stages.find((each) => !done[each]) ?? "done";
  const screen = await screenOf(stage, scene, found, argument);

  const index = stages.indexOf(stage);
  const [back, next] = [stages[index - 1], stages[index + 1]];
  const buttons = [...(screen.buttons ?? [])];
  if (back) buttons.push(go("Back", back));
  if (next) buttons.push(go(done[stage] ? "Next" : "Skip", next));
  return {
    color: COLORS.info,
    ...screen,
    body: [...news, ...(news.length > 0 ? [{ spans: [] }] : []), ...screen.body],
    buttons,
    footer:
      next &&
      `Step ${index + 1} of ${stages.length - 1}. You can leave, and come back with ${prefixOn(caller.platform)}setup start.`,
  };
}

function go(label: string, stage: string): Button {
  return { label, step: `setup:guide:${stage}` };
}

async function progressOf({ services, shop }: Scene, server?: ServerView): Promise<Record<Stage, boolean>> {
  const used = MARKETPLACES.filter((each) => sellsOn(shop, each));
  const works = (channelId?: string): boolean =>
    Boolean(server?.channels.some(({ id, missing }) => id === channelId && missing.length === 0));
  return {
    marketplace: used.some(({ apiKey }) => !apiKey || hasCredential(shop, apiKey)),
    products: shop.products.length > 0,
    roles: Boolean(server && shop.roleRules.length > 0 && workingRules(shop, server).length === shop.roleRules.length),
    channels: works(shop.staffChannelId) && works(await readState(services.db, shop.id, "panel-channel")),
    done: false,
  };
}

function screenOf(stage: Stage, scene: Scene, server?: ServerView, argument?: string): Promise<Screen> | Screen {
  if (stage === "marketplace") return marketplaceScreen(scene);
  if (stage === "products") return productsScreen(scene);
  if (stage === "done" || !server) return lastScreen(scene);
  return (stage === "roles" ? rolesScreen : channelsScreen)(scene, server, argument);
}

async function lastScreen({ services, shop, caller }: Scene): Promise<Screen & Pick<Card, "color">> {
  const status = await statusOf(services, shop);
  const { next } = status;
  const senders = marketplacesWith("webhook").filter((each) => sellsOn(shop, each));
  const body = next
    ? describeNext(status)
    : rich`Shopbell now watches your products. You can check on it at any time with \`/setup status\` or \`/doctor\`.`;
  if (caller.platform !== "discord" && services.servers)
    body.push(...rich`Roles and channels are chosen in Discord, with ${code("/setup start")}.`);
  if (senders.length > 0) body.push(...(services.config.POLL_SECONDS > 0 ? WEBHOOKS_OPTIONAL : WEBHOOKS_NEEDED));
  return {
    title: next ? "The set-up is not finished yet" : "Shopbell is set up",
    color: next ? COLORS.warning : COLORS.good,
    body,
    buttons: senders.map(({ id, name }) => ({ label: `Add ${name} webhooks`, step: `setup:webhooks:${id}` })),
  };
}
