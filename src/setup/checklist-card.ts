import { type Card, COLORS } from "../chat/card.ts";
import { rich } from "../chat/text/rich.ts";
import type { Services } from "../services.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { checklistOf } from "./checklist.ts";

export async function checklistCard(services: Services, shop: Shop): Promise<Card> {
  const steps = await checklistOf(services, shop);
  const next = steps.find((step) => !step.done);
  return {
    title: next ? "Setting up Shopbell" : "Shopbell is set up",
    footer:
      shop.id === HOME
        ? undefined
        : "This server has a shop of its own. Settings in the bot's .env do not apply to it.",
    color: next ? COLORS.info : COLORS.good,
    body: steps.flatMap((step) => rich`${step.done ? "✅" : "⬜"} ${step.title}`),
    fields: [
      {
        name: "Next step",
        value: next
          ? rich`${next.how}`
          : rich`Post the buyers' buttons with \`/setup panel\`, and check everything with \`/doctor\`.`,
      },
    ],
  };
}
