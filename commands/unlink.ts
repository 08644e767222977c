import { action, type Command } from "../src/chat/command.ts";
import { done } from "../src/chat/replies.ts";
import { rich } from "../src/chat/text/rich.ts";
import { unlinkAccount } from "../src/customers/links.ts";
import { reconcile } from "../src/customers/reconcile.ts";
import { refused } from "../src/outcome.ts";

export const unlink: Command = {
  name: "unlink",
  description: "Unlink your Polymart account and give up its roles",
  access: "anyone",
  actions: {
    "": action({
      needsMember: true,
      async run({ services, shop, caller }) {
        if (!(await unlinkAccount(services, shop, caller.id)))
          return refused("You have no linked Polymart account. /link starts one.");
        await reconcile(services, shop, caller.id);
        return done(
          rich`Your Polymart account is unlinked, and the roles it earned go with it. \`/link\` brings them back.`,
        );
      },
    }),
  },
};
