import type { Card } from "../../messages/card.ts";
import type { Caller } from "../../messages/interaction.ts";
import type { ServerView } from "../../messages/servers.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";

export const STAGES = ["marketplace", "products", "roles", "channels", "done"] as const;
export type Stage = (typeof STAGES)[number];

export interface Scene {
  services: Services;
  shop: Shop;
  caller: Caller;
}

/** What one stage shows. The guide adds the frame, and the way back and on. */
export type Screen = Pick<Card, "body" | "menus" | "buttons"> & { title: string };

/** For the stages that need the Discord server. `argument` is what was picked so far, which only the message keeps. */
export type ServerScreen = (scene: Scene, server: ServerView, argument?: string) => Promise<Screen> | Screen;
