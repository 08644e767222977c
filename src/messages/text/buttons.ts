import type { Button, Card } from "../card.ts";
import { defuseBroadcasts, oneLine } from "./characters.ts";
import { shortenString } from "./shorten.ts";
import { webUrl } from "./urls.ts";

const MAX_BUTTONS = 25;
const MAX_LABEL = 75;
const MAX_STEP = 100;

/** The buttons that can work: a sound address, or a step that no earlier button runs. */
export function usableButtons(cards: Card[], maxUrlLength: number): Button[] {
  const steps = new Set<string>();
  const usable = (button: Button): Button[] => {
    const label = shortenString(defuseBroadcasts(oneLine(button.label)), MAX_LABEL) || "Open";
    if ("url" in button) {
      const url = webUrl(button.url, maxUrlLength);
      return url ? [{ ...button, label, url }] : [];
    }
    if (button.step === "" || button.step.length > MAX_STEP || steps.has(button.step)) return [];
    steps.add(button.step);
    return [{ ...button, label }];
  };
  return cards
    .flatMap((card) => card.buttons ?? [])
    .flatMap(usable)
    .slice(0, MAX_BUTTONS);
}
