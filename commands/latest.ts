import { latestRelease, releaseCard } from "../src/announcements/releases.ts";
import { action, type Command } from "../src/chat/command.ts";
import { refused } from "../src/outcome.ts";

export const latest: Command = {
  name: "latest",
  description: "Show the newest release",
  access: "anyone",
  actions: {
    "": action({
      options: { product: { type: "product", description: "The newest of all products if left out" } },
      async run({ services, shop }, { product }) {
        const release = await latestRelease(services, shop, product);
        if (release === "unknown") return refused("Polymart is not answering. Try again later.");
        if (release === "none") return refused(`No release is known yet.${product ? "" : " Try naming a product."}`);
        return releaseCard(shop, release);
      },
    }),
  },
};
