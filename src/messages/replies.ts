import { type Button, type Card, COLORS, type RichText } from "./card.ts";

export function done(body: RichText, buttons?: Button[]): Card {
  return { color: COLORS.good, body, buttons };
}

/** Measured as JSON with room for escapes, which is longer than Discord's markup for the same text. */
const PAGE_SIZE = 3600;

/** Shows one page of a list, with buttons that run `<step>:<page>`, so that no item is ever cut off. */
export function paged(card: Card, items: RichText[], step: string, wanted = "0"): Card {
  const pages: RichText[] = [[]];
  let room = PAGE_SIZE;
  for (const item of items) {
    const size = JSON.stringify(item).replace(/[*_~`|<>#@&()-]/g, "..").length;
    if (size > room && room < PAGE_SIZE) {
      pages.push([]);
      room = PAGE_SIZE;
    }
    pages.at(-1)?.push(...item);
    room -= size;
  }
  const page = Math.max(0, Math.min(Number.parseInt(wanted, 10) || 0, pages.length - 1));
  const buttons = [...(card.buttons ?? [])];
  if (page > 0) buttons.push({ label: "Previous", step: `${step}:${page - 1}` });
  if (page < pages.length - 1) buttons.push({ label: "Next", step: `${step}:${page + 1}` });
  const footer = pages.length > 1 ? `Page ${page + 1} of ${pages.length}` : card.footer;
  return { color: COLORS.info, ...card, body: [...card.body, ...(pages[page] ?? [])], buttons, footer };
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString("en")} ${amount === 1 ? noun : plural}`;
}

/** Steps that the bot's own lasting messages point to. Messages outlive restarts and upgrades, so these never change. */
export const STEPS = {
  startSetup: "setup:start",
  addProduct: "setup:add",
  leaveProduct: "setup:leave",
  link: "link:start",
  enterKey: "verify:ask",
  replay: "doctor:replay",
  discard: "doctor:discard",
  confirmSync: "role:confirm",
} as const;
