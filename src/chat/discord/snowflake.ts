const DISCORD_EPOCH = 1_420_070_400_000;

/** Checked before an ID goes into a path, where other text could name a different route. */
export function isSnowflake(id: string): boolean {
  return /^\d{17,19}$/.test(id) && BigInt(id) < 2n ** 63n;
}

/** An ID below that of everything created after `time`. */
export function snowflakeAt(time: number): string {
  return String(BigInt(Math.max(0, Math.floor(time) - DISCORD_EPOCH)) << 22n);
}

/** Sorts oldest first. */
export function compareSnowflakes(a: string, b: string): number {
  return Math.sign(Number(BigInt(a) - BigInt(b)));
}
