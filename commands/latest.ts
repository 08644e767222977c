import { latestRelease, releaseCard } from "../src/announcements/releases.ts";
import { refused } from "../src/base/outcome.ts";
import { action, type Command } from "../src/chat/command.ts";

export const latest: Command = {
  name: "latest",
  description: "Show the newest release",
  access: "anyone",
  actions: {
    "": action({
      options: {
        product: {
          type: "product",
          description: "The product. If you leave it out, you see the newest release of all",
        },
      },
      async run({ services, shop }, { product }) {
        const release = await latestRelease(services, shop, product);

        if (release === "none") return refused(`No release is known yet.${product ? "" : " Try naming a product."}`);
        return "status" in release ? release : releaseCard(shop, release);
      },
    }),
  },
};
