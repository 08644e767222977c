import { HOUR } from "../base/clock.ts";
import { type Check, checksOf } from "../customers/checks.ts";
import { allMembers } from "../customers/records.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";

export const EVERY = 6 * HOUR;

/** One round over all members, which may take several runs. */
export interface Pass {
  beganAt: number;
  resumed: boolean;
  /** Products for which it has found a key valid. */
  proven: Set<string>;
  total: number;
  done: Check[];
  /** Longest unchecked first. */
  waiting: string[];
}

/** With `resume`, takes up the pass that a restart, a rate limit or an outage cut short. */
export async function beginPass({ db, clock }: Services, shop: Shop, resume = false): Promise<Pass> {
  const members = await allMembers(db, shop.id);
  const checks = await checksOf(db, shop.id, members);
  const now = clock();
  // A time that lies ahead came from a wrong clock.
  for (const [memberId, { checked_at }] of checks) if (checked_at > now) checks.delete(memberId);
  const checkedAt = (memberId: string): number => checks.get(memberId)?.checked_at ?? 0;

  let pass = resume ? await readState(db, shop.id, "recheck") : undefined;
  if (pass) {
    // One that only waits for a silent marketplace must not put off the next for ever. One that was at work goes on.
    const wasAtWork = (await readState(db, shop.id, "recheck-due")) === undefined;
    const since = wasAtWork ? members.reduce((last, id) => Math.max(last, checkedAt(id)), pass.beganAt) : pass.beganAt;
    if (since > now || since + EVERY <= now) pass = undefined;
  }
  const { beganAt, proven } = pass ?? { beganAt: now, proven: [] };
  await writeState(db, shop.id, "recheck", { beganAt, proven });
  await clearState(db, shop.id, "recheck-due");

  const isDone = (memberId: string): boolean => pass !== undefined && checkedAt(memberId) >= beganAt;
  return {
    beganAt,
    resumed: pass !== undefined,
    proven: new Set(proven),
    total: members.length,
    done: members.filter(isDone).flatMap((memberId) => checks.get(memberId) ?? []),
    waiting: members.filter((memberId) => !isDone(memberId)).sort((a, b) => checkedAt(a) - checkedAt(b)),
  };
}
