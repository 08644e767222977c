/** Milliseconds since the epoch. Every time in Shopbell uses this unit. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function unixTime<Time extends number | undefined>(ms: Time): Time {
  return (ms === undefined ? ms : Math.floor(ms / SECOND)) as Time;
}
