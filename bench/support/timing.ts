import { setTimeout as sleep } from "node:timers/promises";

/** By nearest rank, so the result is always one of the samples. */
export function percentile(samples: number[], percent: number): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil((samples.length * percent) / 100) - 1] ?? Number.NaN;
}

export function median(samples: number[]): number {
  return percentile(samples, 50);
}

/** Each round against its neighbour in time, so that a slow spell of the machine weighs on both. */
export function ratios(these: number[], those: number[]): number[] {
  return these.map((value, round) => value / (those[round] ?? Number.NaN));
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function until(
  what: string,
  happened: () => boolean | Promise<boolean>,
  patienceMs = 60_000,
): Promise<void> {
  const deadline = performance.now() + patienceMs;
  while (!(await happened())) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(10);
  }
}

/** Times `probe` again and again, 25 ms apart, for as long as `work` lasts. */
export async function probeDuring(work: Promise<unknown>, probe: () => Promise<unknown>): Promise<number[]> {
  const waits: number[] = [];
  const ended = work.then(() => true);
  ended.catch(() => {});
  do waits.push(await millisecondsOf(probe));
  while (!(await Promise.race([ended, sleep(25, false)])));
  return waits;
}
