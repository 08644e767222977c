import type { RichText } from "../chat/card.ts";
import { rich } from "../chat/text/rich.ts";
import type { Services } from "../services.ts";

export function addressCaveat({ config }: Services): RichText {
  if (config.PUBLIC_URL) return [];
  return rich`⚠️ This address works only on the bot's own machine until whoever runs the bot sets \`PUBLIC_URL\`.`;
}
