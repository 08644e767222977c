import { action, type Command } from "../src/chat/command.ts";
import { COLORS } from "../src/messages/card.ts";
import { count, done } from "../src/messages/replies.ts";
import { link, rich } from "../src/messages/text/rich.ts";
import { addressCaveat } from "../src/setup/guide.ts";
import { createSignInLink, LINK_MINUTES, SESSION_HOURS, signEveryoneOut } from "../src/web/sign-ins.ts";

export const dashboard: Command = {
  name: "dashboard",
  description: "Get a private sign-in link for the dashboard",
  access: "staff",
  actions: {
    "": action({
      async run({ services, shop, actor }) {
        const signIn = link("Sign in to the dashboard", await createSignInLink(services, shop.id, actor));
        return {
          title: "Your dashboard",
          color: COLORS.info,
          body: [
            ...rich`**${signIn}**\nThe link works once, for ${LINK_MINUTES} minutes, and signs you in for ${SESSION_HOURS} hours. Keep it to yourself.`,
            ...addressCaveat(services),
          ],
          buttons: [{ label: "Sign everyone out", step: "dashboard:sign-out" }],
        };
      },
    }),
  },
  steps: {
    "sign-out": {
      inPlace: true,
      async run({ services, shop }) {
        const ended = await signEveryoneOut(services, shop.id);
        return done(rich`Ended ${count(ended, "sign-in")} and every unused link. \`/dashboard\` gives a new one.`);
      },
    },
  },
};
