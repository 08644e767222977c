import type { Config } from "../src/base/config.ts";
import { refusalOf } from "../src/chat/access.ts";
import { action, type Command, specOf } from "../src/chat/command.ts";
import { type Card, COLORS, type RichText } from "../src/messages/card.ts";
import type { Caller, Reply } from "../src/messages/interaction.ts";
import { prefixOn, usageOf } from "../src/messages/interaction.ts";
import { code, rich } from "../src/messages/text/rich.ts";
import type { Shop } from "../src/shops/shop.ts";

interface Place {
  shop: Shop;
  config: Config;
}

/** One line for each of a command's actions that this caller can use in this shop. */
function linesOf(command: Command, caller: Caller, place?: Place): RichText {
  const inSlack = caller.platform === "slack";
  const spec = specOf(command);
  return spec.actions.flatMap((each) => {
    const own = command.actions[each.name ?? ""] ?? {};
    const fits = !place || [command, own].every(({ fits }) => fits?.(place.shop, place.config) ?? true);
    if (!fits || (inSlack && own.needsMember) || refusalOf(command, own, caller, place?.shop)) return [];
    const options = each.options.filter(({ type }) => !(inSlack && type === "file"));
    return rich`${code(prefixOn(caller.platform) + usageOf(spec, { ...each, options }))} ${each.description}`;
  });
}

function helpFor(commands: readonly Command[], caller: Caller, place?: Place): Reply {
  const groups = (access: Command["access"]): RichText[] => {
    const allowed = commands.filter((command) => command.access === access);
    return [...new Set(allowed.map(({ task }) => task))].flatMap((task) => {
      const lines = allowed.filter((each) => each.task === task).flatMap((each) => linesOf(each, caller, place));
      return lines.length > 0 ? [[...rich`\n**${task}**`, ...lines]] : [];
    });
  };
  const card = (title: string | undefined, body: RichText[]): Card => ({
    title,
    color: COLORS.info,
    body: body.flat(),
  });
  const staff = groups("staff");
  // Together they are longer than one of Discord's embeds.
  const half = Math.ceil(staff.length / 2);
  const cards = [
    card("For everyone", groups("anyone")),
    card(caller.staff ? "For staff" : "For support", staff.slice(0, half)),
    card(undefined, staff.slice(half)),
  ];
  return { cards: cards.filter(({ body }) => body.length > 0) };
}

export const help: Command = {
  name: "help",
  description: "List the commands",
  access: "anyone",
  withoutShop: helpFor,
  actions: {
    "": action({
      run: ({ commands, caller, shop, services }) => helpFor(commands, caller, { shop, config: services.config }),
    }),
  },
};
