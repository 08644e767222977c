import { OperatorError } from "../base/problem.ts";
import { count } from "../messages/replies.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import { reachOf } from "../web/reach.ts";
import { createSignInLink, LINK_MINUTES, signEveryoneOut } from "../web/sign-ins.ts";
import { type Io, readArgs, withServices } from "./io.ts";

const USAGE = "shopbell dashboard [--shop <id>] [--sign-out]";
const OPTIONS = { shop: { type: "string", default: HOME }, "sign-out": { type: "boolean" } } as const;

export function run(args: string[], io: Io): Promise<number> {
  const { values, positionals } = readArgs(args, OPTIONS, USAGE);
  if (positionals.length > 0) throw new OperatorError(`This command takes only options. Usage: ${USAGE}`);
  return withServices({ needsData: true }, async (services) => {
    const shop = services.shops.get(values.shop);
    if (!shop) throw new OperatorError("That shop is unknown or its settings are damaged. Run shopbell doctor.");
    if (values["sign-out"])
      io.print(`Ended ${count(await signEveryoneOut(services, shop.id), "sign-in")} and every unused link.`);
    else io.print(await operatorInvitation(services, shop.id));
    return 0;
  });
}

export async function operatorInvitation(services: Services, shopId: string): Promise<string> {
  const { anywhere, locally } = reachOf(services);
  if (!anywhere && !locally)
    return "For the dashboard, run /dashboard in Discord or /shopbell dashboard in Slack. It asks for this server's address.";
  const link = await createSignInLink(services, shopId, "operator");
  const where = anywhere ? "" : ", and only on this computer or through an SSH tunnel";
  return `Open the dashboard with this link. It works once, for ${LINK_MINUTES} minutes${where}.\n  ${link}`;
}
