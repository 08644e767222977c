import type { Card, Menu } from "../card.ts";
import { defuseBroadcasts, oneLine } from "./characters.ts";
import { shortenString } from "./shorten.ts";

export const MAX_MENU_OPTIONS = 25;
/** Each takes one of Discord's five rows, and buttons need the last. */
const MAX_MENUS = 4;
const MAX_LABEL = 75;
const MAX_ID = 100;

const labelOf = (text: string): string => shortenString(defuseBroadcasts(oneLine(text)), MAX_LABEL) || "Choose";

/** The menus that can work, cut to what every platform shows. A shortened value would name something else. */
export function usableMenus(cards: Card[]): Menu[] {
  const usable = (menu: Menu): Menu[] => {
    if (menu.step.length > MAX_ID) return [];
    const prompt = labelOf(menu.prompt);
    if (typeof menu.of === "string") return [{ ...menu, prompt }];
    const of = [...new Map(menu.of.map((option) => [option.value, option])).values()]
      .filter(({ value }) => value !== "" && value.length <= MAX_ID)
      .slice(0, MAX_MENU_OPTIONS)
      .map(({ label, value }) => ({ label: labelOf(label), value }));
    return of.length > 0 ? [{ ...menu, prompt, of }] : [];
  };
  return cards
    .flatMap((card) => card.menus ?? [])
    .flatMap(usable)
    .slice(0, MAX_MENUS);
}
