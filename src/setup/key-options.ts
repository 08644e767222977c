import type { Services } from "../services.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";

/** What is left out stays as it is. */
export function chooseKeyOptions(
  { shops }: Services,
  shop: Shop,
  { verification, provisional }: { verification?: boolean; provisional?: boolean },
): Promise<Settings> {
  return shops.edit(shop.id, (settings) => {
    settings.keyVerification = verification ?? settings.keyVerification;
    settings.provisionalGrants = provisional ?? settings.provisionalGrants;
    return settings;
  });
}
