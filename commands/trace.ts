import { refused } from "../src/base/outcome.ts";
import { withScratchFile } from "../src/base/scratch-file.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { revokeTraced } from "../src/customers/revocations.ts";
import { LIMITS } from "../src/leaks/archive/limits.ts";
import type { ScanRequest } from "../src/leaks/scan/scan.ts";
import { traceCards } from "../src/leaks/trace/cards.ts";
import { type Traced, traceFile, traceValue } from "../src/leaks/trace/trace.ts";
import { accountLink, accountNamed } from "../src/marketplaces/accounts.ts";
import { marketplaceOf } from "../src/marketplaces/index.ts";
import { fullId } from "../src/marketplaces/products.ts";
import { COLORS } from "../src/messages/card.ts";
import type { Upload } from "../src/messages/interaction.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { reconcile } from "../src/roles/reconcile.ts";
import { tracesFiles } from "../src/shops/wording.ts";

const UNFETCHED = {
  "too-big": "That file is over 100 MB. Trace just the plugin's own jar.",
  unavailable: "The file could not be fetched from Discord. Upload it again, or use the dashboard's Trace page.",
};

class Unfetched extends Error {}

async function traceUpload({ services, shop, progress }: Context, upload: Upload): Promise<Traced> {
  const traceFrom = (load: ScanRequest["load"]): Promise<Traced> =>
    traceFile(services, shop, {
      name: upload.name,
      load,
      onProgress: ({ entriesRead, entries }) =>
        progress({ color: COLORS.info, body: rich`Searched ${entriesRead} of ${entries} entries.` }),
    }).catch((error) => (error instanceof Unfetched ? refused(error.message) : Promise.reject(error)));

  const traced = await withScratchFile(services.config.DATA_DIR, (file) =>
    traceFrom(async () => {
      const status = await upload.pipe(LIMITS.fileBytes, (piece) => file.appendFile(piece));
      if (status !== "ok") throw new Unfetched(UNFETCHED[status]);
      return file;
    }),
  );
  if (traced !== "no-room") return traced;
  return traceFrom(async () => {
    const file = await upload.read(LIMITS.fileBytes);
    if (file.status !== "ok") throw new Unfetched(UNFETCHED[file.status]);
    return file.content;
  });
}

export const trace: Command = {
  name: "trace",
  description: "Find the buyer of a leaked file",
  access: "staff",
  fits: tracesFiles,
  actions: {
    "": action({
      options: {
        file: { type: "file", description: "The leaked jar, zip or other file" },
        value: { type: "text", description: "Or a mark, license, signature, hash, or the seven verify-token values" },
        product: { type: "product", description: "The product that a pasted license is for, if you know" },
      },
      async run(context, { value, product }) {
        const { services, shop, upload } = context;
        if (!upload && !value && context.caller.platform === "slack")
          return refused(
            "Paste a value from the leaked file. To search the file itself, open the dashboard with /dashboard.",
          );
        if (upload && value) return refused("Give a file or a value, not both.");
        if (!upload && !value)
          return refused("Attach the leaked file, or paste a value from it. For a big file, use /dashboard.");
        const traced = await (upload ? traceUpload(context, upload) : traceValue(services, shop, value ?? "", product));
        return traced.status === "ok" ? { cards: traceCards(traced.report) } : traced;
      },
    }),
  },
  steps: {
    revoke: {
      async run({ services, shop, actor }, { argument }) {
        const [userId = "", product] = argument.split(":");
        const account = accountNamed(userId);
        const { id, name } = marketplaceOf(account);
        const revoked = await revokeTraced(services, shop, account, product ? fullId(id, product) : undefined, actor);
        if (revoked.status === "refused") return revoked;
        for (const memberId of revoked.members) await reconcile(services, shop, memberId);
        return done(
          rich`${accountLink(account)} no longer earns roles for ${product ? "it" : "anything that they bought"}, on any Discord account. Their ${name} purchase is untouched. \`/customer restore\` undoes this.`,
        );
      },
    },
  },
};
