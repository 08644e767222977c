import { action, type Command } from "../src/chat/command.ts";
import { exportMember } from "../src/customers/privacy.ts";
import { eraseMember } from "../src/intake/erase.ts";
import { ACCOUNT_NAMES } from "../src/marketplaces/accounts.ts";
import { COLORS } from "../src/messages/card.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";

const KEPT = "A record of any refund or revocation is kept, and so are messages already posted in the staff channel.";

export const privacy: Command = {
  name: "privacy",
  description: "See or delete what this shop holds on you",
  access: "anyone",
  actions: {
    export: action({
      description: "Download what this shop holds on you",
      needsMember: true,
      run: async ({ services, shop, caller }) => ({
        cards: [
          done(
            rich`This is what this shop holds on you. Records under a ${ACCOUNT_NAMES} account are included once you \`/link\` it.`,
          ),
        ],
        file: { name: "shopbell-data.json", text: await exportMember(services, shop, caller.id) },
      }),
    }),
    delete: action({
      description: "Delete what this shop holds on you, and give up your roles",
      needsMember: true,
      run: () => ({
        title: "Delete your data?",
        color: COLORS.warning,
        body: rich`This deletes your link, keys, purchases, download records and history in this shop, and takes back the roles they earned. \`/link\` can bring purchases back, but not what staff granted you.\n${KEPT}`,
        buttons: [{ label: "Delete my data", step: "privacy:erase", style: "danger" }],
      }),
    }),
  },
  steps: {
    erase: {
      needsMember: true,
      inPlace: true,
      async run({ services, shop, caller }) {
        await eraseMember(services, shop, caller.id);
        return done(rich`Your data is deleted. ${KEPT}`);
      },
    },
  },
};
