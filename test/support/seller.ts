import { expect } from "vitest";
import type { Answer } from "./discord/index.ts";
import { startWorld, type WorldOptions } from "./world.ts";

export const PLUGINS = ["CustomItems", "CustomMobs", "SkyShops", "Quests+", "LootCrates", "Warps"];

/**
 * A seller with six plugins on Polymart, a server that the bot is not in yet, and a bot that has only a Discord token.
 * Whether Polymart lists an author as an owner of their products is unknown, hence `authorOwns`.
 */
export async function startSeller({
  authorOwns = true,
  env = {},
}: {
  authorOwns?: boolean;
  env?: Record<string, string>;
} = {}) {
  const options: WorldOptions = {
    using: [],
    env: ({ discord }) => ({ DISCORD_TOKEN: discord.token, POLL_SECONDS: undefined, ...env }),
  };
  const world = await startWorld(options);
  const { polymart, discord } = world;
  polymart.addUser("500", "Alex");
  for (const [index, title] of PLUGINS.entries()) {
    polymart.addProduct({ id: String(101 + index), title, owner: "500" });
    if (authorOwns) polymart.purchase("500", String(101 + index), { time: null });
  }
  const server = discord.addServer({ invited: false });
  const channels = {
    general: server.addChannel({ name: "general" }),
    releases: server.addChannel({ name: "plugin-updates" }),
    customers: server.addChannel({ name: "customer-chat", private: true }),
    staff: server.addChannel({ name: "staff", private: true }),
  };
  const seller = server.addMember({ id: discord.ownerId, staff: true });
  return {
    world,
    server,
    channels,
    seller,
    links: PLUGINS.map((_, index) => `https://voxel.shop/product/${101 + index}/plugin-2`),
    /** Resolves with the greeting. */
    async invite() {
      server.invite();
      await expect.poll(() => channels.general.messages.length).toBe(1);
      return channels.general.messages[0];
    },
    /** Fills in the guide's form for Polymart. */
    async connect(values: Record<string, string>): Promise<Answer> {
      const form = await seller.pressId("setup:connect:polymart");
      return seller.submit(form, { apiKey: polymart.apiKey, ...values });
    },
  };
}
