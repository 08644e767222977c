import { action, type Command, type Context } from "../src/chat/command.ts";
import { type Button, type Card, COLORS, type RichText } from "../src/messages/card.ts";
import { count, done } from "../src/messages/replies.ts";
import { code, link, rich } from "../src/messages/text/rich.ts";
import { HOME } from "../src/shops/shop.ts";
import { reachOf, readHostAddress } from "../src/web/reach.ts";
import { createSignInLink, LINK_MINUTES, SESSION_HOURS, signEveryoneOut } from "../src/web/sign-ins.ts";

const SIGN_OUT: Button = { label: "Sign everyone out", step: "dashboard:sign-out" };

async function linkCard({ services, shop, actor }: Context, note: RichText = [], origin?: string): Promise<Card> {
  const signIn = link("Sign in to the dashboard", await createSignInLink(services, shop.id, actor, origin));
  return {
    title: "Your dashboard",
    color: COLORS.info,
    body: [
      ...rich`**${signIn}**\nThe link works once, for ${LINK_MINUTES} minutes, and signs you in for ${SESSION_HOURS} hours. Keep it to yourself.`,
      ...note,
    ],
    buttons: [SIGN_OUT],
  };
}

/** A link would lead to the reader's own device, so none is made until they say where they are. */
function waysCard({ services, shop }: Context): Card {
  const { locally, byHostAddress } = reachOf(services);
  const { port } = new URL(services.baseUrl);
  const body = rich`The bot has no public address, so an ordinary link would not open on your device.`;
  const buttons: Button[] = [];
  if (byHostAddress) {
    body.push(
      ...rich`**Do you know the bot's address?** A game panel shows it beside the console, such as ${code(`203.0.113.5:${services.config.PORT}`)}. Enter it below for a link.`,
    );
    buttons.push({ label: "Enter the bot's address", step: "dashboard:address", style: "primary" });
  }
  if (locally) {
    body.push(
      ...rich`**Are you at the computer that runs the bot?** Then press the button below. For a server, first run ${code(`ssh -L ${port || 80}:127.0.0.1:${port || 80} you@your-server`)} on your own computer, and leave it open.`,
    );
    buttons.push({ label: "I am at the bot's computer", step: "dashboard:local" });
  }
  const who = shop.id === HOME ? "Give it" : "Ask whoever runs the bot to give it";
  body.push(
    ...rich`**To reach it from anywhere:** ${who} an HTTPS address with a tunnel or a proxy, and set \`PUBLIC_URL\` to that. The steps are in \`docs/hosting.md\`. The commands here work without it.`,
  );
  return { title: "How to reach your dashboard", color: COLORS.info, body, buttons: [...buttons, SIGN_OUT] };
}

export const dashboard: Command = {
  name: "dashboard",
  description: "Get a private sign-in link for the dashboard",
  access: "staff",
  actions: {
    "": action({ run: (context) => (reachOf(context.services).anywhere ? linkCard(context) : waysCard(context)) }),
  },
  steps: {
    local: { run: (context) => linkCard(context, rich`It opens only on the bot's computer, or through SSH.`) },
    address: {
      form: () => ({
        title: "The bot's address",
        step: "dashboard:open",
        fields: [{ name: "address", label: "Address", hint: "As your host shows it, with the port", required: true }],
      }),
    },
    open: {
      run(context, { values }) {
        const address = readHostAddress(context.services, values.address ?? "");
        if (address.status === "refused") return address;
        const { origin } = address;
        const note = rich`If it does not open, check that ${code(origin)} is right, and that your host lets that port through.`;
        if (origin.startsWith("http:"))
          note.push(
            ...rich`⚠️ Without HTTPS, others on your network can read your sign-in. Use a network that you trust, and enter secrets with \`/setup\` instead.`,
          );
        return linkCard(context, note, origin);
      },
    },
    "sign-out": {
      inPlace: true,
      async run({ services, shop }) {
        const ended = await signEveryoneOut(services, shop.id);
        return done(rich`Ended ${count(ended, "sign-in")} and every unused link. \`/dashboard\` gives a new one.`);
      },
    },
  },
};
