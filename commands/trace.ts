import { COLORS } from "../src/chat/card.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import type { Upload } from "../src/chat/interaction.ts";
import { done } from "../src/chat/replies.ts";
import { rich } from "../src/chat/text/rich.ts";
import { polymartUser } from "../src/customers/audit.ts";
import { reconcile } from "../src/customers/reconcile.ts";
import { revokeTraced } from "../src/customers/revocations.ts";
import { refused } from "../src/outcome.ts";
import { LIMITS } from "../src/placeholders/archive/limits.ts";
import { traceCards } from "../src/placeholders/trace/cards.ts";
import { type Traced, traceFile, traceValue } from "../src/placeholders/trace/trace.ts";

const UNFETCHED = {
  "too-big": "That file is over 100 MB. Trace just the plugin's own jar.",
  unavailable: "The file could not be fetched from Discord. Upload it again, or use the dashboard's Trace page.",
};

class Unfetched extends Error {}

function traceUpload({ services, shop, progress }: Context, upload: Upload): Promise<Traced> {
  return traceFile(services, shop, {
    name: upload.name,
    async load() {
      const file = await upload.read(LIMITS.fileBytes);
      if (file.status !== "ok") throw new Unfetched(UNFETCHED[file.status]);
      return file.content;
    },
    onProgress: ({ entriesRead, entries }) =>
      progress({ color: COLORS.info, body: rich`Searched ${entriesRead} of ${entries} entries.` }),
  }).catch((error) => (error instanceof Unfetched ? refused(error.message) : Promise.reject(error)));
}

export const trace: Command = {
  name: "trace",
  description: "Find the buyer of a leaked file",
  access: "staff",
  actions: {
    "": action({
      options: {
        file: { type: "file", description: "The leaked jar, zip or other file" },
        value: { type: "text", description: "Or a mark, license, signature, hash, or the seven verify-token values" },
        product: { type: "product", description: "The product that a pasted license is for, if you know" },
      },
      async run(context, { value, product }) {
        const { services, shop, upload } = context;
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
        const revoked = await revokeTraced(services, shop, userId, product ? `polymart:${product}` : undefined, actor);
        if (revoked.status === "refused") return revoked;
        for (const memberId of revoked.members) await reconcile(services, shop, memberId);
        return done(
          rich`${polymartUser(userId)} no longer earns roles for it, on any Discord account. Their Polymart purchase is untouched. \`/customer restore\` undoes this.`,
        );
      },
    },
  },
};
