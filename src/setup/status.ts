import { waitAtMost } from "../base/wait.ts";
import { openOffers } from "../customers/offers.ts";
import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { paged, STEPS } from "../messages/replies.ts";
import { prose } from "../messages/text/commands.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { watchApiKeys } from "../sync/api-keys.ts";
import { type ChecklistStep, checklistOf, stepsLeft } from "./checklist.ts";
import { MARKS } from "./doctor/finding.ts";
import { findingOf, type ProductStatus, productStatuses } from "./product-status.ts";
import { checkStaffChannel } from "./staff-channel.ts";

/** After this, the checklist goes by the API keys' last test. */
const KEY_TEST_PATIENCE_MS = 2000;

export interface Status {
  steps: ChecklistStep[];
  products: ProductStatus[];
  /** What to do next. Absent when the shop is set up and every product is well. */
  next?: string;
  /** The start of `next` that names a product, and so is outside text. */
  subject?: string;
}

/** The checklist after a fresh look at Discord, and each product. */
export async function statusOf(services: Services, shop: Shop): Promise<Status> {
  const [products] = await Promise.all([productStatuses(services, shop), checkStaffChannel(services, shop)]);
  await waitAtMost(KEY_TEST_PATIENCE_MS, watchApiKeys(services, shop, { now: true }));
  const steps = await checklistOf(services, shop);
  const [ailing] = products.flatMap(({ product, trouble }) =>
    trouble ? { subject: `${product.title}: ${trouble.cause} `, how: trouble.fix } : [],
  );
  const [offered] = await openOffers(services, shop);
  const missing = offered && {
    subject: `A buyer owns ${offered.title} (${offered.id}), which is not in this shop. `,
    how: "Add it with /product add.",
  };
  const first: { subject?: string; how: string } | undefined = stepsLeft(steps)[0] ?? ailing ?? missing;
  return { steps, products, next: first && `${first.subject ?? ""}${first.how}`, subject: first?.subject };
}

export function describeNext({ next = "", subject = "" }: Status): RichText {
  return rich`${subject}${prose(next.slice(subject.length))}`;
}

export async function statusCard(services: Services, shop: Shop, page?: string): Promise<Card> {
  const status = await statusOf(services, shop);
  const { steps, products, next } = status;
  const lines = products
    .toSorted((a, b) => Number(!a.trouble) - Number(!b.trouble))
    .map((product) => findingOf(product, services.clock()))
    .map(({ level, text }) => rich`${MARKS[level]} ${text}`);
  const mark = ({ done, optional }: ChecklistStep): string => (done ? "✅" : optional ? "➖" : "⬜");
  const card: Card = {
    title: next ? "Setting up Shopbell" : "Shopbell is set up",
    footer:
      shop.id === HOME
        ? undefined
        : "This server has a shop of its own. Settings in the bot's .env do not apply to it.",
    color: next ? COLORS.info : COLORS.good,
    body: [
      ...steps.flatMap((step) => rich`${mark(step)} ${step.title}`),
      ...(lines.length > 0 ? rich`\n**Products**` : []),
    ],
    fields: [
      {
        name: "Next step",
        value: next ? describeNext(status) : rich`Nothing is left to do. \`/doctor\` checks the rest.`,
      },
    ],
    buttons: next ? [{ label: "Continue set-up", step: STEPS.startSetup, style: "primary" }] : [],
  };
  return paged(card, lines, "setup:page", page);
}
