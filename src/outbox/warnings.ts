import type { Problem } from "../base/problem.ts";
import { type Button, type Card, COLORS, type RichText } from "../messages/card.ts";
import { prose } from "../messages/text/commands.ts";
import { rich } from "../messages/text/rich.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { warningTargets } from "./destination.ts";
import { enqueue } from "./enqueue.ts";

export interface Warning {
  /** What is broken, such as a channel or a role. Staff hear of each of its problems once, until it works again. */
  subject: string;
  /** Tells of the same problem once more, when it has had a worse result. */
  stage?: string;
  title: string;
  intro: RichText;
  problem: Problem;
  buttons?: Button[];
}

export async function warnOnce(
  tx: ShopTransaction,
  { subject, stage, title, intro, problem, buttons }: Warning,
): Promise<void> {
  const told = (await readState(tx.db, tx.shop.id, `warned:${subject}`)) ?? [];
  const code = stage ? `${problem.code}:${stage}` : problem.code;
  if (told.includes(code)) return;
  await writeState(tx.db, tx.shop.id, `warned:${subject}`, [...told, code].slice(-20));
  const card: Card = { title, color: COLORS.warning, body: [...intro, ...explain(problem)], buttons };
  const elsewhere = warningTargets(tx.shop, tx.config, subject);
  await enqueue(tx, elsewhere, { card });
}

export async function clearWarnings({ db, shop }: ShopTransaction, subject: string): Promise<void> {
  await clearState(db, shop.id, `warned:${subject}`);
}

export function explain(problem: Problem): RichText {
  return rich`${problem.cause}\n**Fix:** ${prose(problem.fix)}`;
}
