import { MINUTE } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";
import { count } from "../../messages/replies.ts";
import { countUnsent } from "../../outbox/history.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";
import { isAccount } from "../../sync/brake.ts";
import { ago, type Finding, fault, fine, warning } from "./finding.ts";

const MOST_COUNTED = 1000;
const STUCK_AFTER = 5 * MINUTE;

export async function examineBacklog({ db, clock }: Services, shop: Shop): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const state of ["failed", "pending"] as const) {
    const these = db.selectFrom("deliveries").where("shop_id", "=", shop.id).where("state", "=", state);
    const oldest = await these.select(["created_at", "problem"]).orderBy("id").limit(1).executeTakeFirst();
    if (!oldest || (state === "pending" && !oldest.problem && clock() - oldest.created_at < STUCK_AFTER)) continue;
    const total = await countUnsent(db, shop.id, state, MOST_COUNTED);
    const { cause, fix }: Omit<Problem, "code"> = oldest.problem
      ? JSON.parse(oldest.problem)
      : { cause: "", fix: "Check that the bot is running." };
    const messages = total > MOST_COUNTED ? `Over ${count(MOST_COUNTED, "message")}` : count(total, "message");
    if (state === "failed")
      findings.push(
        fault({
          cause: `${messages} could not be posted. ${cause}`,
          fix: `${fix} Then use the buttons in /doctor or on the dashboard to send the messages again, or to discard them.`,
        }),
      );
    else
      findings.push(
        warning(
          `${messages} ${total === 1 ? "is" : "are"} waiting to be posted. The oldest was created ${ago(oldest.created_at, clock())}. ${cause}`.trim(),
          fix,
        ),
      );
  }
  if (findings.length === 0) findings.push(fine("No message is stuck."));

  const { retrying } = await db
    .selectFrom("role_jobs")
    .select((eb) => eb.fn.countAll<number>().as("retrying"))
    .where("shop_id", "=", shop.id)
    .where("due_at", ">", 1)
    .executeTakeFirstOrThrow();
  if (retrying > 0)
    findings.push(
      warning(
        `Discord has not yet changed the roles of ${count(retrying, "member")}.`,
        "Fix any role problem listed here, then run /role sync.",
      ),
    );
  const held = (await readState(db, shop.id, "held-losses")) ?? [];
  if (held.length > 0)
    findings.push(
      warning(
        held.some(isAccount)
          ? `A re-check held back the removal of purchases from ${count(held.length, "buyer")}.`
          : `A re-check held back the removal of roles from ${count(held.length, "member")}.`,
        "Run /role sync to see who they are, and to confirm the removal.",
      ),
    );
  return findings;
}
