/** Each emoji with the hue, in degrees, at which the next one takes over. */
const HUES: [number, string][] = [
  [15, "🔴"],
  [38, "🟠"],
  [70, "🟡"],
  [170, "🟢"],
  [250, "🔵"],
  [330, "🟣"],
];

/** Blocks have no colour bar, so the title starts with the nearest coloured circle. */
export function colorEmoji(color: number): string {
  const [red, green, blue] = [(color >> 16) & 255, (color >> 8) & 255, color & 255];
  const brightest = Math.max(red, green, blue);
  if (brightest - Math.min(red, green, blue) < 32) return brightest < 96 ? "⚫" : "⚪";
  const hue = ((Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180) / Math.PI + 360) % 360;
  return HUES.find(([end]) => hue < end)?.[1] ?? "🔴";
}
