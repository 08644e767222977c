import { marketplacesWith } from "../marketplaces/index.ts";
import type { WebhookRequest } from "../marketplaces/marketplace.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { HOME } from "../shops/shop.ts";
import { type Claimed, claimedProduct } from "./claimed-product.ts";
import { unknownFormatNoter } from "./formats.ts";
import type { Inbox } from "./inbox.ts";
import type { RefusalReason } from "./refusals.ts";

export type Receipt = { accepted: object } | { refused: RefusalReason; detail: string; claimed?: Claimed };

/** A route that a marketplace calls: `/<folder>/<marketplace>/<shop>`. */
export interface Receiver {
  route: string;
  path: string;
  methods: readonly string[];
  /** Rejects if what arrived could not be stored. */
  receive(shop: Shop, request: WebhookRequest): Promise<Receipt>;
}

/** Lets `shopbell simulate` sign before any secret is set. It is unique to the installation, and signs only tests. */
export function simulationSecret({ vault }: Pick<Services, "vault">): string {
  return vault.keyFor("simulate").toString("hex");
}

export function webhookReceivers(services: Services, inbox: Inbox): Receiver[] {
  const simulation = [simulationSecret(services)];
  return marketplacesWith("webhook").map(({ id, webhook }) => {
    const noteUnknownFormat = unknownFormatNoter(services, id);
    return {
      route: id,
      path: `/webhooks/${id}`,
      methods: webhook.methods,
      async receive(shop, request): Promise<Receipt> {
        const genuine = webhook.verify(request, valuesOf(shop.secrets, webhook.secret));
        if (!genuine && !(shop.id === HOME && webhook.verify(request, simulation))) {
          return {
            refused: "bad-signature",
            detail: webhook.refusal,
            claimed: claimedProduct(shop, webhook, request, services.clock()),
          };
        }
        const unknownFormat = genuine && webhook.unknownFormat?.(request);
        // Not awaited: the shop's lock must not delay the acknowledgement.
        if (unknownFormat) void noteUnknownFormat(shop, unknownFormat);
        const now = services.clock();
        const parsed = webhook.parse(request, now);
        if (parsed.status === "malformed") return { refused: "malformed", detail: parsed.reason };
        await inbox.store(shop.id, genuine ? parsed.event : { ...parsed.event, test: true }, parsed.payload, now);
        return { accepted: { ok: true } };
      },
    };
  });
}
