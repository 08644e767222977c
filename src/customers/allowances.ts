import { DAY, MINUTE } from "../base/clock.ts";
import type { Services } from "../services.ts";
import { findRow } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";

const ALLOWANCES = {
  /** Only wrong keys use it up. */
  key: { most: 5, per: 15 * MINUTE },
  link: { most: 15, per: 15 * MINUTE },
  refresh: { most: 15, per: 15 * MINUTE },
  /** Given back once the key proves valid. */
  provisional: { most: 1, per: 7 * DAY },
} as const;

export interface Allowance {
  /** Takes one use. Returns the minutes to wait if there is none left, and 0 otherwise. */
  take(): Promise<number>;
  giveBack(): Promise<void>;
}

/** Kept in the ledger under a hash, so that neither a restart, a second process nor `/privacy delete` resets it. */
export function allowanceOf(
  { db, vault, clock }: Services,
  shopId: string,
  kind: keyof typeof ALLOWANCES,
  who: string,
): Allowance {
  const { most, per } = ALLOWANCES[kind];
  const row = { shop_id: shopId, key: vault.fingerprint("allowance", kind, who) };
  return {
    async take() {
      const now = clock();
      const taken = await db
        .insertInto("allowances")
        .values({ ...row, used: 1, expires_at: now + per })
        .onConflict((conflict) =>
          conflict
            .columns(["shop_id", "key"])
            .doUpdateSet((eb) => {
              const over = eb.or([eb("allowances.expires_at", "<=", now), eb("allowances.used", "=", 0)]);
              return {
                used: eb
                  .case()
                  .when(over)
                  .then(eb.lit(1))
                  .else(eb("allowances.used", "+", 1))
                  .end(),
                expires_at: eb
                  .case()
                  .when(over)
                  .then(eb.ref("excluded.expires_at"))
                  .else(eb.ref("allowances.expires_at"))
                  .end(),
              };
            })
            .where((eb) => eb.or([eb("allowances.expires_at", "<=", now), eb("allowances.used", "<", most)])),
        )
        .returning("used")
        .executeTakeFirst();
      if (taken) return 0;
      const spent = await findRow(db, "allowances", row);
      return Math.max(1, Math.ceil(((spent?.expires_at ?? now) - now) / MINUTE));
    },
    async giveBack() {
      await db
        .updateTable("allowances")
        .set((eb) => ({ used: eb("used", "-", 1) }))
        .where((eb) => eb.and(row))
        .where("used", ">", 0)
        .execute();
    },
  };
}

export function tooManyTries(minutes: number): string {
  return `That is too many tries for now. Try again in ${minutes} minute${minutes === 1 ? "" : "s"}.`;
}

export async function pruneAttempts(db: Ledger, now: number): Promise<void> {
  await db.deleteFrom("allowances").where("expires_at", "<", now).execute();
  await db.deleteFrom("link_attempts").where("expires_at", "<", now).execute();
}
