import { COLORS } from "../src/chat/card.ts";
import { action, type Command, type Context, type Result } from "../src/chat/command.ts";
import { rich } from "../src/chat/text/rich.ts";
import { polymartUser } from "../src/customers/audit.ts";
import { finishLink, startLink } from "../src/customers/links.ts";
import { standingCard } from "../src/customers/standing-card.ts";

async function start({ services, shop, caller }: Context): Promise<Result> {
  const started = await startLink(services, shop, caller.id);
  if (started.status === "refused") return started;
  return {
    title: "Link your Polymart account",
    color: COLORS.info,
    body: rich`1. Open ${{ text: "your verification page", url: started.url }} and sign in to Polymart.\n2. Copy the token that it shows.\n3. Press **Enter token** and paste it.`,
    buttons: [
      { label: "Open Polymart", url: started.url },
      { label: "Enter token", step: "link:ask", style: "primary" },
    ],
  };
}

async function finish({ services, shop, caller }: Context, token: string): Promise<Result> {
  const linked = await finishLink(services, shop, caller.id, token);
  if (linked.status === "refused") return linked;
  let caveat = linked.complete ? "" : " Polymart is slow to list your purchases. They will be added by themselves.";
  if (!shop.secrets.polymartApiKey)
    caveat = " This shop cannot read older purchases yet, so tell staff if one is missing.";
  return standingCard(services, shop, caller.id, rich`You are linked to ${polymartUser(linked.userId)}.${caveat}`);
}

export const link: Command = {
  name: "link",
  description: "Link your Polymart account and get your roles",
  access: "anyone",
  actions: {
    "": action({
      needsMember: true,
      options: { token: { type: "text", description: "The token from Polymart's verification page" } },
      run: (context, { token }) => (token ? finish(context, token) : start(context)),
    }),
  },
  steps: {
    start: { needsMember: true, run: start },
    ask: {
      needsMember: true,
      form: () => ({
        title: "Link your Polymart account",
        step: "link:finish",
        fields: [{ name: "token", label: "Token", hint: "From Polymart's verification page", required: true }],
      }),
    },
    finish: { needsMember: true, run: (context, { values }) => finish(context, values.token ?? "") },
  },
};
