import { setTimeout as sleep } from "node:timers/promises";
import { type Launch, launch } from "../../test/support/process.ts";
import { request } from "../../test/support/webhooks.ts";

const METRICS_TOKEN = "metrics-token-of-the-soak";

export type KeptBot = ReturnType<typeof keepBot>;

/** The built program, started again after every kill. */
export function keepBot({ env, cwd }: Launch) {
  const start = () => launch([], { cwd, env: { ...env, METRICS_TOKEN } });
  let bot = start();

  /** Undefined while the bot is down. */
  async function call(path: string, init: RequestInit) {
    const { child, listening, output } = bot;
    const url = await listening.catch(() => undefined);
    if (!child.killed && (child.exitCode ?? child.signalCode) !== null) {
      throw new Error(`The bot ended by itself:\n${output.stderr}`);
    }
    if (!url || child.killed) return undefined;
    return request(url + path, { ...init, signal: AbortSignal.timeout(10_000) }).catch(() => undefined);
  }

  return {
    call,
    listening: () => bot.listening,
    stop: () => bot.kill(),
    async killAndStart() {
      await bot.kill();
      bot = start();
    },
    /** How many events, role changes and messages are waiting. */
    async backlog() {
      const answer = await call("/metrics", { headers: { authorization: `Bearer ${METRICS_TOKEN}` } });
      const depths = [...(answer?.text ?? "").matchAll(/^shopbell_\w+_depth (\d+)$/gm)].map((line) => Number(line[1]));
      return depths.length === 3 ? depths.reduce((sum, depth) => sum + depth) : undefined;
    },
    /** Sends until the answer is 200, as a marketplace would. Returns how often it had to try again. */
    async deliver(path: string, init: RequestInit, over: AbortSignal) {
      let retries = 0;
      for (; !over.aborted && (await call(path, init))?.status !== 200; retries++) await sleep(50);
      return retries;
    },
  };
}
