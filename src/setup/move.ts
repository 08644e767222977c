import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import { allMembers } from "../customers/records.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import type { Caller } from "../messages/interaction.ts";
import { finishRetiring, removeRules } from "../roles/retire.ts";
import type { Services } from "../services.ts";
import { NO_DISCORD } from "../shops/channels.ts";
import { reseatShop } from "../shops/servers.ts";
import { HOME, isPinned, type Shop, sellsOn } from "../shops/shop.ts";
import { clearState } from "../shops/state.ts";

/** Each costs two calls to Discord. */
const MOST_ASKED = 20;

export interface Movable {
  shop: Shop;
  serverId: string;
  serverName: string;
}

const NOT_YOURS = refused(
  "No shop was found that you may move. You need Manage Server in its present server too, or to own the Discord application. To name that server, run /setup move with its ID in the option from.",
);

/** The shops that the caller may bring to the server of `here`. `from` names the server that one is in. */
export async function movableShops(
  services: Services,
  here: Shop,
  caller: Caller,
  from?: string,
): Promise<Outcome<{ movable: [Movable, ...Movable[]] }>> {
  const { servers, shops, config, db } = services;
  if (!servers) return NO_DISCORD;
  if (caller.platform !== "discord") return refused("Run /setup move in the new Discord server.");
  if (isPinned(here, config, "DISCORD_GUILD_ID"))
    return refused(
      "DISCORD_GUILD_ID gives this server to the bot's first shop, so no other shop can move in. Remove that setting and restart.",
    );
  const edited = here.routes.length + Object.keys(here.templates).length > 0;
  if (edited || MARKETPLACES.some((each) => sellsOn(here, each)) || (await allMembers(db, here.id)).length > 0)
    return refused("This server has a shop already, and two cannot be merged. Run /setup move in the new server.");
  const application = await servers.application();
  if (application.status !== "ok") return refusedBy(application.problem);
  const ownsBot = application.ownerIds.includes(caller.id);

  const others = shops
    .all()
    .filter(({ id, serverId }) => id !== here.id && serverId && serverId === (from?.trim() ?? serverId))
    .sort((a, b) => Number(b.id === HOME) - Number(a.id === HOME));
  const movable: Movable[] = [];
  for (const shop of others.slice(0, MOST_ASKED)) {
    const { serverId = "" } = shop;
    const there = await servers.standing(serverId, caller.id);
    if (there.status === "trouble") return refusedBy(there.problem);
    // The owner may move any shop, but is offered other people's only on asking for them.
    const allowed = (there.status === "ok" && there.staff) || (ownsBot && (shop.id === HOME || from !== undefined));
    if (allowed) movable.push({ shop, serverId, serverName: there.status === "ok" ? there.serverName : serverId });
  }
  const [first, ...rest] = movable.filter(({ shop }) => !isPinned(shop, config, "DISCORD_GUILD_ID"));
  if (first) return { status: "ok", movable: [first, ...rest] };
  if (movable.length === 0) return NOT_YOURS;
  return refused(
    `DISCORD_GUILD_ID decides which server that shop is in. Set it to ${here.serverId}, restart Shopbell, and run /setup start here.`,
  );
}

/** Everything but roles and channels comes along. Members of the old server keep the roles that they have. */
export async function moveShop(
  services: Services,
  here: Shop,
  caller: Caller,
  from: string,
): Promise<Outcome<{ shop: Shop }>> {
  const found = await movableShops(services, here, caller, from);
  if (found.status === "refused") return found;
  const [{ shop }] = found.movable;
  const { shops, db } = services;
  if (!(await reseatShop(services, shop, here))) return refused("A shop was moved just now. Run /setup move again.");
  await shops.edit(shop.id, (settings) => {
    settings.publicChannelId = undefined;
    settings.staffChannelId = undefined;
    settings.withholdingRoles = [];
    settings.supportRoleId = undefined;
    if (settings.warningChannel?.platform === "discord") settings.warningChannel = undefined;
    settings.routes = settings.routes.filter(({ platform }) => platform !== "discord");
  });
  await removeRules(services, shop, {}, true);
  await finishRetiring(services, shop);
  await clearState(db, shop.id, "panel-channel");
  return { status: "ok", shop: shops.get(shop.id) ?? shop };
}
