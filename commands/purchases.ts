import { action, type Command } from "../src/chat/command.ts";
import { allowanceOf } from "../src/customers/allowances.ts";
import { rich } from "../src/messages/text/rich.ts";
import { standingCard } from "../src/roles/standing-card.ts";
import { refreshMember } from "../src/sync/members.ts";

export const purchases: Command = {
  name: "purchases",
  description: "Show what you own, and refresh your roles",
  access: "anyone",
  actions: {
    "": action({
      needsMember: true,
      async run({ services, shop, caller }) {
        const allowed = (await allowanceOf(services, shop.id, "refresh", caller.id).take()) === 0;
        const fresh = allowed ? await refreshMember(services, shop, caller.id) : undefined;
        const caveat = rich`The marketplace could not be asked just now, so this list may be out of date. Try again later.`;
        return standingCard(services, shop, caller.id, fresh?.complete ? [] : caveat, fresh);
      },
    }),
  },
  steps: {
    page: {
      needsMember: true,
      inPlace: true,
      run: ({ services, shop, caller }, { argument }) =>
        standingCard(services, shop, caller.id, [], { page: argument }),
    },
  },
};
