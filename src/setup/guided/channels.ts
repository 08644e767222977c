import type { Outcome } from "../../base/outcome.ts";
import type { RichText } from "../../messages/card.ts";
import type { ChannelView, ServerView } from "../../messages/servers.ts";
import { bullets, channel, rich } from "../../messages/text/rich.ts";
import { readState } from "../../shops/state.ts";
import { chooseChannels } from "../channels.ts";
import { postPanel } from "../panel.ts";
import type { Scene, ServerScreen } from "./screen.ts";

const KINDS = ["public", "staff", "panel"] as const;
type Kind = (typeof KINDS)[number];
type Places = Partial<Record<Kind, string>>;

const PURPOSES: Record<Kind, string> = {
  public: "Releases, for everybody",
  staff: "Sales and warnings, for staff only",
  panel: "The panel, where buyers get their roles",
};

const write = (places: Places): string => KINDS.map((kind) => places[kind] ?? "").join(":");

function read(argument: string): Places {
  const ids = argument.split(":");
  return Object.fromEntries(KINDS.map((kind, index) => [kind, ids[index] || undefined]));
}

/** `argument` is a menu's: its kind, and the channels that were shown beside it. */
export function withPick(argument: string, channelId: string | undefined): string {
  const [kind = "", ...shown] = argument.split(":");
  return write({ ...read(shown.join(":")), [kind]: channelId });
}

/** What is saved and still there, or else a guess from the channels' names. Nothing is saved until the seller agrees. */
async function suggest({ services, shop, caller }: Scene, server: ServerView): Promise<Places> {
  const usable = server.channels.filter(({ missing }) => missing.length === 0);
  const saved = (id?: string): string | undefined => usable.find((each) => each.id === id)?.id;
  const named = (among: ChannelView[], ...patterns: RegExp[]): string | undefined =>
    patterns.flatMap((pattern) => among.filter(({ name }) => pattern.test(name)))[0]?.id;
  // A channel that is merely private may be the customers' own.
  const hidden = usable.filter(({ visibleToEveryone }) => !visibleToEveryone);
  const staff = saved(shop.staffChannelId) ?? named(hidden, /\b(shopbell|sales)\b/i, /\b(staff|admins?|mods?|team)\b/i);
  const open = usable.filter(({ id, visibleToEveryone }) => visibleToEveryone && id !== staff);
  const panel = saved(await readState(services.db, shop.id, "panel-channel"));
  return {
    public: saved(shop.publicChannelId) ?? named(open, /release|update|changelog/i, /announce|news/i),
    staff,
    panel: panel ?? named(open, /verif|\broles?\b|claim/i) ?? open.find(({ id }) => id === caller.channelId)?.id,
  };
}

export const channelsScreen: ServerScreen = async (scene, server, argument) => {
  const places = argument === undefined ? await suggest(scene, server) : read(argument);
  const posted = places.panel === (await readState(scene.services.db, scene.shop.id, "panel-channel"));
  const staff = server.channels.find(({ id }) => id === places.staff);
  let advice: RichText = [];
  if (staff?.visibleToEveryone)
    advice = rich`⚠️ Everyone can read that staff channel, and it will name your buyers. Make it private.`;
  if (!staff || staff.missing.length > 0)
    advice = rich`The bot cannot see a private channel until you add it. In that channel, open **Edit Channel → Permissions** and add the bot.`;
  const lines = KINDS.map((kind) => rich`${PURPOSES[kind]}: ${places[kind] ? channel(places[kind]) : "not chosen"}`);
  const label = places.panel && !posted ? "Use these and post the panel" : "Use these channels";
  return {
    title: "Channels and panel",
    body: [...bullets(lines), ...advice],
    menus: KINDS.map((kind) => ({
      step: `setup:place:${kind}:${write(places)}`,
      prompt: PURPOSES[kind],
      of: "channel",
      chosen: places[kind],
    })),
    buttons: [{ label, step: `setup:places:${write(places)}`, style: "primary" }],
  };
};

/** A panel that is there already is not posted again. */
export async function usePlaces({ services, shop }: Scene, argument: string): Promise<Outcome<{ caveat?: string }>> {
  const { panel, ...channels } = read(argument);
  const changed = { ...channels, public: channels.public === shop.publicChannelId ? undefined : channels.public };
  const chosen = await chooseChannels(services, shop, changed);
  if (chosen.status === "refused") return chosen;
  if (!panel || panel === (await readState(services.db, shop.id, "panel-channel"))) return { status: "ok" };
  return postPanel(services, shop, panel);
}
