import { MINUTE, SECOND } from "../base/clock.ts";
import { messageOf, type Problem } from "../base/problem.ts";
import { pause, waitAtMost } from "../base/wait.ts";
import { COLORS } from "../messages/card.ts";
import { CONNECTION_CODES, type ConnectionReport } from "../messages/servers.ts";
import { rich } from "../messages/text/rich.ts";
import { splitDestination, staffTargets } from "../outbox/destination.ts";
import { enqueue, tellStaff } from "../outbox/enqueue.ts";
import { explain } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";

const RENEW_MS = MINUTE;
/** An older report was left by a process that has crashed. */
const BELIEVED_MS = 3 * MINUTE;

/** How the running bot's connection is doing, also when it is another process that asks, such as the command line. */
export async function connectionOf(
  { connections, db, clock }: Services,
  platform: "Discord" | "Slack",
): Promise<ConnectionReport> {
  const own = connections.get(platform);
  if (own) return own();
  const stored = await readState(db, HOME, "connections");
  return (stored && clock() - stored.at < BELIEVED_MS && stored.reports[platform]) || { problems: [] };
}

/** Until `services.stopping` fires, stores this process's reports and tells staff of what they would not notice. */
export async function watchConnections(services: Services): Promise<void> {
  const { connections, servers, shops, clock, log, stopping } = services;
  let last = { text: "{}", at: 0 };
  while (!stopping.aborted) {
    await pause(SECOND, stopping);
    const home = shops.get(HOME);
    if (!home || connections.size === 0 || stopping.aborted) continue;
    const reports = Object.fromEntries([...connections].map(([platform, report]) => [platform, report()]));
    const problems = reports.Discord?.problems ?? [];
    const text = JSON.stringify(reports);
    if (text !== last.text || clock() - last.at >= RENEW_MS) {
      await inShop(services, home, async (tx) => {
        await tellOfChanges(tx, problems, reports.Discord?.membersIntent !== undefined);
        await writeState(tx.db, HOME, "connections", { at: tx.now, reports });
      }).then(
        () => (last = { text, at: clock() }),
        (error) => log.debug(`Could not store the state of the connections: ${messageOf(error)}`),
      );
    }
    // This is sent only when the next probe is due. Without it, a quiet shop would never learn that the ban is over.
    if (servers && find(problems, CONNECTION_CODES.banned)) await waitAtMost(SECOND, servers.application());
  }
  if (last.at > 0) await clearState(services.db, HOME, "connections").catch(() => {});
}

async function tellOfChanges(tx: ShopTransaction, problems: Problem[], connected: boolean): Promise<void> {
  const told = (await readState(tx.db, HOME, "warned:discord")) ?? [];
  const banned = find(problems, CONNECTION_CODES.banned);
  const secondCopy = find(problems, CONNECTION_CODES.secondCopy);
  const warning = (title: string, problem: Problem) => ({ title, color: COLORS.warning, body: explain(problem) });
  // After a restart, no ban is known until Discord has answered once.
  if (!banned && !connected) return;

  if (banned && !told.includes(banned.code)) {
    // In Discord it would arrive only once it is no longer true.
    const elsewhere = staffTargets(tx.shop, tx.config).filter(
      ({ destination }) => splitDestination(destination).platform !== "discord",
    );
    await enqueue(tx, elsewhere, { card: warning("Discord has banned this host's address", banned) });
  }
  if (!banned && told.includes(CONNECTION_CODES.banned)) {
    const body = rich`Discord had banned this host's address for a while. Posts and role changes that were waiting go out now, and \`/doctor\` shows any that failed.`;
    await tellStaff(tx, { title: "Discord answers again", color: COLORS.good, body });
  }
  if (secondCopy && !told.includes(secondCopy.code))
    await tellStaff(tx, warning("Two copies of the bot are running", secondCopy));

  const current = [banned?.code ?? [], secondCopy?.code ?? []].flat();
  if (current.length > 0) await writeState(tx.db, HOME, "warned:discord", current);
  else await clearState(tx.db, HOME, "warned:discord");
}

function find(problems: Problem[], code: string): Problem | undefined {
  return problems.find((problem) => problem.code === code);
}
