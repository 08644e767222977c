import { type Actor, type AuditEntry, auditQuietly } from "../customers/audit.ts";
import type { Services } from "../services.ts";
import type { Settings } from "../shops/settings.ts";
import { inShop } from "../shops/transaction.ts";
import { changesBetween } from "./changes.ts";

/** The same services, but whatever a rule changes in a shop's settings goes into the audit log under this name. */
export function actingAs(services: Services, actor: Actor): Services {
  const { shops } = services;
  async function edit<T>(id: string, change: (settings: Settings) => T): Promise<T> {
    let entries: AuditEntry[] = [];
    const result = await shops.edit(id, (settings) => {
      const before = structuredClone(settings);
      const result = change(settings);
      entries = changesBetween(before, settings).map((each) => ({ ...each, action: "setting-changed", actor }));
      return result;
    });
    const shop = shops.get(id);
    if (shop && entries.length > 0) await inShop(services, shop, (tx) => auditQuietly(tx, ...entries));
    return result;
  }
  return { ...services, shops: { ...shops, edit } };
}
