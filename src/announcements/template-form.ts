import { LRUCache } from "lru-cache";
import { HOUR } from "../base/clock.ts";
import { refused } from "../base/outcome.ts";
import type { Actor } from "../customers/audit.ts";
import type { EventKind } from "../marketplaces/events.ts";
import { EVENTS, findEventKind } from "../marketplaces/index.ts";
import { COLORS } from "../messages/card.ts";
import type { Form, Result } from "../messages/interaction.ts";
import { done } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { describeError, sampleCard, saveTemplate, templateOf } from "./edit-templates.ts";

/** A modal closes when it is submitted, so a refused template waits here for its author's next try. */
const drafts = new LRUCache<string, string>({ max: 200, ttl: HOUR });

export function templateForm(shop: Shop, actor: Actor, kind: EventKind, { draft }: { draft: boolean }): Form {
  const value = (draft && drafts.get(`${shop.id} ${actor} ${kind}`)) || templateOf(shop, kind);
  return {
    title: `Template: ${EVENTS[kind].label}`,
    step: `announce:save:${kind}`,
    fields: [
      {
        name: "template",
        label: "Template",
        hint: "Written in Liquid. Empty the box to go back to the default",
        value,
        multiline: true,
      },
    ],
  };
}

export async function submitTemplate(
  services: Services,
  shop: Shop,
  actor: Actor,
  event: string,
  source: string,
): Promise<Result> {
  const kind = findEventKind(event);
  if (!kind) return refused("There is no such event. Start again with /announce template.");
  const edit = { label: "Edit again", step: `announce:edit:${kind}` };
  const error = await saveTemplate(services, shop, kind, source);
  drafts.set(`${shop.id} ${actor} ${kind}`, error ? source : undefined);
  if (error) {
    return {
      title: "The template was not saved",
      color: COLORS.warning,
      body: rich`${describeError(error)}\nYour text is kept for an hour.`,
      buttons: [edit],
    };
  }
  const custom = services.shops.get(shop.id)?.templates[kind];
  const summary = custom
    ? done(rich`Saved. With sample values, staff see this:`, [
        edit,
        { label: "Reset to default", step: `announce:save:${kind}` },
      ])
    : done(rich`The default template is in use. With sample values, staff see this:`, [edit]);
  return { cards: [summary, sampleCard(kind, custom, true, services.clock())] };
}
