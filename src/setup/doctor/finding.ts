import { DAY, HOUR, MINUTE } from "../../base/clock.ts";
import type { Problem } from "../../base/problem.ts";

/** Plain text, so that chat, the terminal and the dashboard can all show it. */
export type Finding = { level: "ok"; text: string } | { level: "warning" | "problem"; text: string; fix: string };

export const fine = (text: string): Finding => ({ level: "ok", text });
export const warning = (text: string, fix: string): Finding => ({ level: "warning", text, fix });
export const fault = ({ cause, fix }: Omit<Problem, "code">): Finding => ({ level: "problem", text: cause, fix });

export const MARKS: Record<Finding["level"], string> = { problem: "❌", warning: "⚠️", ok: "✅" };

export function ago(at: number, now: number): string {
  const elapsed = now - at;
  if (elapsed < MINUTE) return "just now";
  const [size, unit] =
    elapsed < HOUR ? [MINUTE, "minute" as const] : elapsed < DAY ? [HOUR, "hour" as const] : [DAY, "day" as const];
  return new Intl.RelativeTimeFormat("en").format(-Math.floor(elapsed / size), unit);
}
