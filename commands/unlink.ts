import { refused } from "../src/base/outcome.ts";
import { action, type Command } from "../src/chat/command.ts";
import { unlinkAccount } from "../src/customers/links.ts";
import { ACCOUNT_NAMES } from "../src/marketplaces/accounts.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { reconcile } from "../src/roles/reconcile.ts";

export const unlink: Command = {
  name: "unlink",
  description: `Unlink your ${ACCOUNT_NAMES} account and give up its roles`,
  access: "anyone",
  actions: {
    "": action({
      needsMember: true,
      async run({ services, shop, caller }) {
        if (!(await unlinkAccount(services, shop, caller.id)))
          return refused(`You have no linked ${ACCOUNT_NAMES} account. /link starts one.`);
        await reconcile(services, shop, caller.id);
        return done(
          rich`Your ${ACCOUNT_NAMES} account is unlinked, and the roles it earned go with it. \`/link\` brings them back.`,
        );
      },
    }),
  },
};
