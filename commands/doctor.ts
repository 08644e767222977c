import { action, type Command, type Context } from "../src/chat/command.ts";
import { type Card, COLORS } from "../src/messages/card.ts";
import { count, done, paged } from "../src/messages/replies.ts";
import { prose } from "../src/messages/text/commands.ts";
import { rich } from "../src/messages/text/rich.ts";
import { countDiscardable, discardFailed } from "../src/outbox/discard.ts";
import { DISCARD, REPLAY } from "../src/outbox/give-up.ts";
import { countUnsent } from "../src/outbox/history.ts";
import { replayFailed } from "../src/outbox/replay.ts";
import { examine } from "../src/setup/doctor/examine.ts";
import { MARKS } from "../src/setup/doctor/finding.ts";

const NONE_FAILED = rich`No failed message is waiting.`;

async function report({ services, shop }: Context, page?: string): Promise<Card> {
  const findings = await examine(services, shop);
  const items = findings.map((finding) =>
    finding.level === "ok"
      ? rich`${MARKS.ok} ${finding.text}`
      : rich`${MARKS[finding.level]} ${finding.text}\n> **Fix:** ${prose(finding.fix)}`,
  );
  const open = findings.filter(({ level }) => level !== "ok").length;
  const color = { problem: COLORS.bad, warning: COLORS.warning, ok: COLORS.good }[findings[0]?.level ?? "ok"];
  const buttons = [
    ...((await countUnsent(services.db, shop.id, "failed", 1)) > 0 ? [REPLAY] : []),
    ...((await countDiscardable(services, shop)) > 0 ? [DISCARD] : []),
  ];
  return paged(
    { title: open > 0 ? `${count(open, "thing")} to look at` : "All is well", color, body: [], buttons },
    items,
    "doctor:page",
    page,
  );
}

export const doctor: Command = {
  name: "doctor",
  description: "Check the whole set-up, with a fix for each problem",
  access: "staff",
  actions: { "": action({ run: (context) => report(context) }) },
  steps: {
    page: { inPlace: true, run: (context, { argument }) => report(context, argument) },
    replay: {
      async run({ services, shop }) {
        const replayed = await replayFailed(services, shop);
        return done(replayed > 0 ? rich`Sending ${count(replayed, "message")} again.` : NONE_FAILED);
      },
    },
    discard: {
      async run({ services, shop }) {
        const total = await countDiscardable(services, shop);
        if (total === 0) return done(NONE_FAILED);
        return {
          title: `Discard ${count(total, "message")}?`,
          color: COLORS.warning,
          body: rich`Failed messages will never be posted, and neither will messages that wait for a route that you removed. Their events stay on the \`/dashboard\`, where you can also discard one at a time.`,
          buttons: [{ label: "Discard them", step: "doctor:drop", style: "danger" }],
        };
      },
    },
    drop: {
      inPlace: true,
      async run({ services, shop }) {
        const discarded = await discardFailed(services, shop);
        return done(discarded > 0 ? rich`Discarded ${count(discarded, "message")}.` : NONE_FAILED);
      },
    },
  },
};
