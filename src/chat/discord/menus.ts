import type { APISelectMenuComponent } from "discord.js";
import type { Menu } from "../../messages/card.ts";
import { CHANNEL_TYPES } from "./shapes.ts";

const MENU_TYPES = { options: 3, role: 6, channel: 8 } as const;

export function menuComponent({ step, prompt, of, chosen, several }: Menu): APISelectMenuComponent {
  const common = { custom_id: step, placeholder: prompt };
  if (typeof of !== "string") {
    const options = of.map((option) => ({ ...option, default: option.value === chosen }));
    return { ...common, type: MENU_TYPES.options, options, max_values: several ? options.length : 1 };
  }
  return {
    ...common,
    type: MENU_TYPES[of],
    ...(of === "channel" && { channel_types: Object.values(CHANNEL_TYPES) }),
    ...(chosen && { default_values: [{ id: chosen, type: of }] }),
  } as APISelectMenuComponent;
}
