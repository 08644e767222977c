import { refused } from "../src/base/outcome.ts";
import { action, type Command } from "../src/chat/command.ts";
import { unlinkAccount } from "../src/customers/links.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { reconcile } from "../src/roles/reconcile.ts";
import { accountNames, keepsAccounts } from "../src/shops/wording.ts";

export const unlink: Command = {
  name: "unlink",
  description: "Unlink your marketplace account and give up its roles",
  access: "anyone",
  fits: keepsAccounts,
  actions: {
    "": action({
      needsMember: true,
      async run({ services, shop, caller }) {
        if (!(await unlinkAccount(services, shop, caller.id)))
          return refused(
            keepsAccounts(shop)
              ? `You have no linked ${accountNames(shop)} account. To link one, run /link.`
              : "This shop has no accounts to link, so there is nothing to unlink. To give up your keys and roles, run /privacy delete.",
          );
        await reconcile(services, shop, caller.id);
        return done(
          rich`Your ${accountNames(shop)} account is unlinked, and you lose the roles that came from it. \`/link\` brings them back.`,
        );
      },
    }),
  },
};
