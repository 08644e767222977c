import type { Fault } from "../../test/support/discord/index.ts";
import type { Outside } from "../../test/support/outside.ts";
import { type Random, seeded } from "./random.ts";

/** Out of 10,000 requests. A hang costs a whole timeout, so those are rare. */
const ODDS: [Fault, number][] = [
  ["429", 50],
  ["500", 25],
  ["500-after", 25],
  ["drop", 25],
  ["drop-after", 25],
  ["hang", 4],
  ["hang-after", 4],
];

export type Moment = "discord-post" | "forum-post" | "slack-post" | "role-change";

function draw(random: Random): Fault | undefined {
  let roll = random.below(10_000);
  for (const [fault, odds] of ODDS) {
    roll -= odds;
    if (roll < 0) return fault;
  }
  return undefined;
}

function momentOf(method: string, path: string): Moment | undefined {
  if (path.includes("/roles/")) return "role-change";
  if (method !== "POST") return undefined;
  return path.endsWith("/threads") ? "forum-post" : "discord-post";
}

/** Makes Discord and Slack fail now and then, and has Discord allow 10 role changes in each window. */
export function injectFaults({ discord, slack }: Outside, seed: number, windowMs: number) {
  discord.roleLimit = { limit: 10, windowMs };
  const counts: Partial<Record<Fault, number>> = {};
  let trap: { moment: Moment; spring(): void } | undefined;

  function decide(random: Random, moment: Moment | undefined): Fault | undefined {
    if (trap && trap.moment === moment) {
      trap.spring();
      trap = undefined;
      return "hang-after";
    }
    const fault = draw(random);
    if (fault) counts[fault] = (counts[fault] ?? 0) + 1;
    return fault;
  }

  const [forDiscord, forSlack] = [seeded(seed, "discord"), seeded(seed, "slack")];
  discord.fault = ({ method, path }) => decide(forDiscord, momentOf(method, path));
  slack.fault = (method) => decide(forSlack, method === "chat.postMessage" ? "slack-post" : undefined);

  return {
    counts,
    /** True once such a request has been carried out and left unanswered. False if none comes in time. */
    catchAt(moment: Moment, withinMs: number) {
      return new Promise<boolean>((resolve) => {
        const timer = setTimeout(() => {
          trap = undefined;
          resolve(false);
        }, withinMs);
        const spring = () => {
          clearTimeout(timer);
          resolve(true);
        };
        trap = { moment, spring };
      });
    },
  };
}
