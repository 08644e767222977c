import * as z from "zod";
import { newestRelease } from "../announcements/releases.ts";
import { MINUTE, SECOND } from "../base/clock.ts";
import { parseJson } from "../base/text.ts";
import { recordDownload } from "../customers/downloads.ts";
import { keyHashOf } from "../customers/keys/input.ts";
import { SIGNED_OUT } from "../customers/known-buyers.ts";
import type { Receipt, Receiver } from "../intake/webhooks.ts";
import { id, lenient, text } from "../marketplaces/fields.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import { PLACEHOLDER_SECRETS } from "../marketplaces/polymart/credentials.ts";
import { toProduct } from "../marketplaces/polymart/listing.ts";
import { isSigned } from "../marketplaces/polymart/signature.ts";
import { productUrl } from "../marketplaces/polymart/urls.ts";
import { fullId } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { learnProducts } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { PLACEHOLDER } from "./catalogue.ts";
import type { MarkedDownload } from "./mark.ts";
import { makeMark } from "./mark.ts";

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
      if (!isSigned(request, valuesOf(shop.secrets, PLACEHOLDER_SECRETS)))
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
        license: !license || license.match(PLACEHOLDER) ? "" : license,
      };
      return { accepted: { value: await markDownload(services, shop, download) } };
    },
  };
}

/** Commits the download, and returns the mark that Polymart writes into the file. Calls nothing outside. */
export async function markDownload(
  services: Services,
  shop: Shop,
  call: Omit<MarkedDownload, "shopId">,
): Promise<string> {
  const { userId, productId, nonce, license: text } = call;
  const product = toProduct({ id: productId, url: productUrl(productId) });
  const mark = makeMark(services.vault.keyFor("marks"), { ...call, shopId: shop.id });
  const license = text && userId !== SIGNED_OUT ? { text, hash: keyHashOf(services.vault, shop.id, text) } : undefined;
  await learnProducts(services, shop, [product]);
  await inShop(services, shop, async (tx) => {
    const newest = (await newestRelease(tx.db, shop.id, [product.id]))?.version.label ?? null;
    const account = fullId("polymart", userId);
    await recordDownload(tx, { mark, account, product: product.id, nonce, newest_version: newest }, license);
  });
  return mark;
}
