import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { Oracle } from "./oracle.ts";
import { startStage } from "./stage.ts";
import { anyStep, type Step, type Weights } from "./steps.ts";

export interface Failure {
  /** The last one went wrong. */
  steps: Step[];
  problem: string;
}

/** Most random steps would do nothing, so only some of those are kept: they are the attempts that must fail. */
export function writeStory(weights: Weights, hasApiKey: boolean, length: number, seed: number): Step[] {
  const oracle = new Oracle(hasApiKey);
  const story: Step[] = [];
  for (const [index, step] of fc.sample(anyStep(weights), { seed, numRuns: length * 10, unbiased: true }).entries()) {
    if (story.length === length || !oracle.allows(step)) continue;
    const before = JSON.stringify(oracle);
    oracle.apply(step);
    const isAttempt = ["verify", "giveByHand", "takeByHand", "limitDiscord"].includes(step.kind);
    if (isAttempt || index % 4 === 0 || JSON.stringify(oracle) !== before) story.push(step);
  }
  return story;
}

/** Compares the roles with the oracle's after every step, and stops at the first difference that lasts `patienceMs`. */
export async function play(story: Step[], hasApiKey: boolean, patienceMs: number): Promise<Failure | undefined> {
  const [stage, oracle] = [await startStage(hasApiKey), new Oracle(hasApiKey)];
  const steps: Step[] = [];
  try {
    for (const step of story) {
      if (!oracle.allows(step)) continue;
      steps.push(step);
      oracle.apply(step);
      await stage.take(step, oracle);
      await stage.idle();
      // What the bot does on connecting, or on hearing of a member, is in no queue at first.
      for (let waited = 0; !isDeepStrictEqual(stage.roles(), oracle.roles()); waited += 10) {
        const problem = `Expected ${JSON.stringify(oracle.roles())}\nbut found ${JSON.stringify(stage.roles())}`;
        if (waited >= patienceMs) return { steps, problem };
        await sleep(10);
        await stage.idle();
      }
    }
  } catch (error) {
    return { steps, problem: String(error) };
  } finally {
    await stage.stop();
  }
  return undefined;
}

/** Leaves out ever smaller runs of steps while it still fails. Every try starts a bot, so it stops when time is up. */
export async function shrink(
  failure: Failure,
  retry: (steps: Step[]) => Promise<Failure | undefined>,
  withinMs: number,
): Promise<Failure> {
  const deadline = Date.now() + withinMs;
  let shortest = failure;
  for (let size = Math.ceil(failure.steps.length / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let end = shortest.steps.length - 1; end > 0 && Date.now() < deadline; end -= size) {
      shortest = (await retry(shortest.steps.toSpliced(Math.max(0, end - size), Math.min(size, end)))) ?? shortest;
      end = Math.min(end, shortest.steps.length - 1 + size);
    }
  }
  return shortest;
}

/** In a form that can be pasted into stories.test.ts. */
export const retell = ({ steps, problem }: Failure) =>
  `${steps.map((step) => `${JSON.stringify(step)},`).join("\n")}\n${problem}`;
