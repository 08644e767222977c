export interface Figure {
  name: string;
  value: number;
  unit: "ms" | "MB" | "a second" | "×" | "%" | "";
  atLeast?: number;
  atMost?: number;
  /** Shown beside the value. */
  note?: string;
}

export function amount(value: number, unit: Figure["unit"] = ""): string {
  if (Number.isNaN(value)) return "not measured";
  const decimals = unit === "×" ? 2 : Number(unit === "ms" && value < 20);
  const digits = value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return ["×", "%", ""].includes(unit) ? digits + unit : `${digits} ${unit}`;
}

/** A note on how far the rounds lay apart. */
export function spread(values: number[], unit: Figure["unit"] = ""): string {
  return `${amount(Math.min(...values), unit)} to ${amount(Math.max(...values), unit)}`;
}

function judge({ value, unit, atLeast, atMost }: Figure): [target: string, met: string] {
  const verdict = (met: boolean): string => (Number.isNaN(value) ? "" : met ? "yes" : "**no**");
  if (atLeast !== undefined) return [`≥ ${amount(atLeast, unit)}`, verdict(value >= atLeast)];
  if (atMost !== undefined) return [`≤ ${amount(atMost, unit)}`, verdict(value <= atMost)];
  return ["", ""];
}

export function table(suites: Map<string, Figure[]>): string {
  const rows = [...suites].flatMap(([suite, figures]) =>
    figures.map((figure, index) => [
      index === 0 ? suite : "",
      figure.name,
      amount(figure.value, figure.unit) + (figure.note ? ` (${figure.note})` : ""),
      ...judge(figure),
    ]),
  );
  const head = ["Suite", "Figure", "Measured", "Target", "Met"];
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
