import { action, type Command } from "../src/chat/command.ts";
import { describeErasure } from "../src/customers/describe-erasure.ts";
import { planErasure } from "../src/customers/erasure.ts";
import { exportMember } from "../src/customers/privacy.ts";
import { eraseMember } from "../src/intake/erase.ts";
import { COLORS } from "../src/messages/card.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { accountNames, keepsAccounts } from "../src/shops/wording.ts";

const ROLES_LEFT = rich`Discord has not taken every role yet. Shopbell will try again, and your Discord ID is kept until then.`;

export const privacy: Command = {
  name: "privacy",
  description: "See or delete this shop's data about you",
  access: "anyone",
  actions: {
    export: action({
      description: "Download this shop's data about you",
      needsMember: true,
      run: async ({ services, shop, caller }) => ({
        cards: [
          done(
            rich`Here is this shop's data about you.\n${keepsAccounts(shop) ? rich`Records under a ${accountNames(shop)} account are included once you \`/link\` it.` : ""}`,
          ),
        ],
        file: { name: "shopbell-data.json", text: await exportMember(services, shop, caller.id) },
      }),
    }),
    delete: action({
      description: "Delete this shop's data about you, and give up your roles",
      needsMember: true,
      async run({ services, shop, caller }) {
        const plan = await planErasure(services.db, shop, caller.id, services.clock());
        return {
          title: "Delete your data?",
          color: COLORS.warning,
          body: describeErasure(shop, plan, "before"),
          buttons: [{ label: "Delete my data", step: "privacy:erase", style: "danger" }],
        };
      },
    }),
  },
  steps: {
    erase: {
      needsMember: true,
      inPlace: true,
      async run({ services, shop, caller }) {
        const erased = await eraseMember(services, shop, caller.id);
        return done([...describeErasure(shop, erased, "after"), ...(erased.rolesLeft ? ROLES_LEFT : [])]);
      },
    },
  },
};
