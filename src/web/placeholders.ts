import { z } from "zod";
import { MINUTE, SECOND } from "../clock.ts";
import { parseJson } from "../json.ts";
import { id, lenient, text } from "../marketplaces/fields.ts";
import { isSigned } from "../marketplaces/polymart/signature.ts";
import { PLACEHOLDER } from "../placeholders/catalogue.ts";
import { recordDownload } from "../placeholders/downloads.ts";
import type { Services } from "../services.ts";
import type { Receipt, Receiver } from "./intake.ts";

const MOST_SKEW = 5 * MINUTE;

const callSchema = z.object({
  user: id,
  product: id,
  nonce: lenient(id),
  license: text,
  time: z.union([z.number(), z.string().regex(/^\d+$/).transform(Number)]),
});

const BAD_SIGNATURE =
  "X-Polymart-Signature matches none of this shop's placeholder secrets. Add the product's API signing secret " +
  "with /setup polymart or to POLYMART_PLACEHOLDER_SECRETS. It is not the webhook secret.";

/** Polymart's External API placeholder: called on every download, and answered with the download's mark. */
export function placeholderReceiver(services: Services): Receiver {
  return {
    route: "placeholder",
    path: "/placeholders/polymart",
    methods: ["POST"],
    async receive(shop, request): Promise<Receipt> {
      if (!isSigned(request, shop.secrets.polymartPlaceholderSecrets))
        return { refused: "bad-signature", detail: BAD_SIGNATURE };
      const call = callSchema.safeParse(parseJson(request.body.toString().trim()));
      if (!call.success) {
        const field = call.error.issues[0]?.path[0];
        const cause = field ? `"${String(field)}" is missing or unreadable` : "The body is not a JSON object";
        return { refused: "malformed", detail: `${cause}. Send user, product, nonce, license and time.` };
      }
      const { user, product, nonce = "", license, time } = call.data;
      if (Math.abs(time * SECOND - services.clock()) > MOST_SKEW) {
        return {
          refused: "stale",
          detail: '"time" is more than 5 minutes off. If this keeps happening, set the bot\'s clock.',
        };
      }
      // A free product's license may arrive as the bare placeholder.
      const download = {
        userId: user,
        productId: product,
        nonce,
        license: license?.match(PLACEHOLDER) ? undefined : license,
      };
      return { accepted: { value: await recordDownload(services, shop, download) } };
    },
  };
}
