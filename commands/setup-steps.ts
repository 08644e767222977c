import type { Step } from "../src/chat/command.ts";
import { noteRemoved } from "../src/customers/offers.ts";
import { marketplaceOf } from "../src/marketplaces/index.ts";
import { picksIn } from "../src/messages/interaction.ts";
import { done } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { guideCard } from "../src/setup/guide.ts";
import { guidedCard } from "../src/setup/guided/card.ts";
import { withPick } from "../src/setup/guided/channels.ts";
import { connectForm } from "../src/setup/guided/products.ts";
import { dropStep, findStep, offerStep, placesStep, planStep, roleStep } from "../src/setup/guided/steps.ts";
import { moveShop } from "../src/setup/move.ts";
import { MOVED } from "../src/setup/move-cards.ts";
import { inShop } from "../src/shops/transaction.ts";
import { signEveryoneOut } from "../src/web/sign-ins.ts";

const inPlace = (run: Step["run"]): Step => ({ inPlace: true, run });

/** The buttons, menus and forms of `/setup start`. They all replace its one message. */
export const guidedSteps: Record<string, Step> = {
  start: { likeCommand: true, run: (context) => guidedCard(context) },
  guide: inPlace((context, { argument }) => guidedCard(context, { stage: argument })),
  connect: { form: ({ shop }, { argument }) => connectForm(shop, marketplaceOf(argument)) },
  find: inPlace((context, { argument, values }) =>
    findStep(context, marketplaceOf(argument), values, context.progress),
  ),
  drop: inPlace((context, { values }) => dropStep(context, picksIn(values))),
  roles: inPlace((context, { argument }) => planStep(context, argument)),
  which: inPlace((context, { values }) => guidedCard(context, { stage: "roles", argument: picksIn(values)[0] })),
  role: inPlace((context, { argument, values }) => roleStep(context, argument, picksIn(values)[0])),
  place: inPlace((context, { argument, values }) =>
    guidedCard(context, { stage: "channels", argument: withPick(argument, picksIn(values)[0]) }),
  ),
  places: inPlace((context, { argument }) => placesStep(context, argument)),
  webhooks: { run: ({ services, shop }, { argument }) => guideCard(services, shop, marketplaceOf(argument)) },
  add: { run: (context, { argument }) => offerStep(context, argument) },
  leave: {
    async run({ services, shop }, { argument }) {
      await inShop(services, shop, (tx) => noteRemoved(tx, argument));
      return done(rich`It is not offered again. \`/product add\` adds it at any time.`);
    },
  },
  move: inPlace(async (context, { argument }) => {
    const moved = await moveShop(context.services, context.shop, context.caller, argument);
    if (moved.status === "refused") return moved;
    // They were staff of the old server.
    await signEveryoneOut(context.services, moved.shop.id);
    return guidedCard({ ...context, shop: moved.shop }, { news: MOVED });
  }),
};
