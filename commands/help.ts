import { refusalOf } from "../src/chat/access.ts";
import { action, type Command, specOf } from "../src/chat/command.ts";
import { type Card, COLORS } from "../src/messages/card.ts";
import type { Caller, Reply } from "../src/messages/interaction.ts";
import { usageOf } from "../src/messages/interaction.ts";
import { code, rich } from "../src/messages/text/rich.ts";
import type { Shop } from "../src/shops/shop.ts";

function helpFor(commands: readonly Command[], caller: Caller, shop?: Shop): Reply {
  const inSlack = caller.platform === "slack";
  const card = (title: string, access: Command["access"]): Card => ({
    title,
    color: COLORS.info,
    body: commands
      .filter((command) => command.access === access)
      .flatMap((command) => {
        const spec = specOf(command);
        const usable = spec.actions.filter(({ name = "" }) => {
          const own = command.actions[name] ?? {};
          return !(inSlack && own.needsMember) && !refusalOf(command, own, caller, shop);
        });
        return usable.flatMap(({ options, ...rest }) => {
          const usage = usageOf(spec, {
            ...rest,
            options: options.filter(({ type }) => !(inSlack && type === "file")),
          });
          return rich`${code(`/${inSlack ? "shopbell " : ""}${usage}`)} ${rest.description}`;
        });
      }),
  });
  const cards = [card("For everyone", "anyone"), card(caller.staff ? "For staff" : "For support", "staff")];
  return { cards: cards.filter(({ body }) => body.length > 0) };
}

export const help: Command = {
  name: "help",
  description: "List the commands",
  access: "anyone",
  withoutShop: helpFor,
  actions: { "": action({ run: ({ commands, caller, shop }) => helpFor(commands, caller, shop) }) },
};
