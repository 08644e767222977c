import type { Inbox } from "../intake/inbox.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import { STORES } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import type { Receipt, Receiver } from "./intake.ts";

/** Lets `shopbell simulate` sign before any secret is set. It is unique to the installation, and signs only tests. */
export function simulationSecret({ vault }: Pick<Services, "vault">): string {
  return vault.keyFor("simulate").toString("hex");
}

export function webhookReceivers(services: Services, inbox: Inbox): Receiver[] {
  const simulation = [simulationSecret(services)];
  return STORES.map((store) => {
    const { webhook, secretsIn, refusal } = MARKETPLACES[store];
    return {
      route: store,
      path: `/webhooks/${store}`,
      methods: webhook.methods,
      async receive(shop, request): Promise<Receipt> {
        const genuine = webhook.verify(request, secretsIn(shop.secrets));
        if (!genuine && !(shop.id === HOME && webhook.verify(request, simulation))) {
          return { refused: "bad-signature", detail: refusal };
        }
        const now = services.clock();
        const parsed = webhook.parse(request, now);
        if (parsed.status === "malformed") return { refused: "malformed", detail: parsed.reason };
        await inbox.store(shop.id, genuine ? parsed.event : { ...parsed.event, test: true }, parsed.payload, now);
        return { accepted: { ok: true } };
      },
    };
  });
}
