import { DAY, MINUTE } from "../base/clock.ts";
import { audit, auditQuietly, roleMention } from "../customers/audit.ts";
import { COLORS } from "../messages/card.ts";
import { member, rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";
import { type Justified, keyOf } from "./justified.ts";

const WARN_AT = 3;
/** Two bots that undo each other at once would use up the server's role changes, which buyers are waiting for. */
const TRUCE_AT = 10;
const TRUCE = 10 * MINUTE;
const IN_A_ROW_WITHIN = 7 * DAY;

/** How long a role that keeps coming back is left before it is taken again. */
export function truceLeft({ state, returns, returned_at }: Justified, now: number): number {
  return state !== "held" && returns >= TRUCE_AT ? Math.max(0, returned_at + TRUCE - now) : 0;
}

/** Records that a role which had ended or was suspended came back, and was taken again. */
export async function noteReturn(tx: ShopTransaction, row: Justified): Promise<void> {
  const { member_id: memberId, role_id: roleId } = row;
  const returns = tx.now - row.returned_at < IN_A_ROW_WITHIN ? row.returns + 1 : 1;
  await updateRows(tx.db, "justified_roles", keyOf(row), { returns, returned_at: tx.now });
  const detail = "it had been given back outside Shopbell";
  await (returns < WARN_AT ? audit : auditQuietly)(tx, { action: "role-removed", memberId, roleId, detail });
  if (returns !== WARN_AT) return;
  const fix =
    row.state === "withheld"
      ? rich`take away the role that suspends it`
      : rich`use \`/customer grant\` instead of giving it by hand`;
  const body = rich`${member(memberId)} got ${roleMention(tx.shop, roleId)} back ${returns} times after Shopbell took it. Shopbell will go on taking it, without more messages.\n**Fix:** Server Settings → Audit Log shows who gives it. If it is a bot that restores roles, tell it to leave this one out. If they should have it, ${fix}.`;
  await tellStaff(tx, { title: "A role keeps coming back", color: COLORS.warning, body }, memberId);
}
