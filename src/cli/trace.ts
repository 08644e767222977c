import { basename } from "node:path";
import { OperatorError } from "../base/problem.ts";
import { printable } from "../base/text.ts";
import { readInputFile } from "../leaks/archive/input-file.ts";
import { traceCards } from "../leaks/trace/cards.ts";
import { traceFile, traceValue } from "../leaks/trace/trace.ts";
import { toPlain } from "../messages/text/plain.ts";
import { HOME } from "../shops/shop.ts";
import { type Io, readArgs, withServices } from "./io.ts";

const USAGE = "shopbell trace <file> [--json] [--shop <id>], or --value <text> instead of a file";
const OPTIONS = {
  json: { type: "boolean" },
  value: { type: "string" },
  shop: { type: "string", default: HOME },
} as const;

export function run(args: string[], io: Io): Promise<number> {
  const { values, positionals } = readArgs(args, OPTIONS, USAGE);
  const [path = ""] = positionals;
  if (positionals.length !== (values.value ? 0 : 1)) throw new OperatorError(`Name one file. Usage: ${USAGE}`);
  return withServices({ needsData: true }, async (services) => {
    const shop = services.shops.get(values.shop);
    if (!shop) throw new OperatorError("That shop is unknown or its settings are damaged. Run shopbell doctor.");
    const traced = await (values.value
      ? traceValue(services, shop, values.value)
      : traceFile(services, shop, { name: basename(path), load: () => readInputFile(path) }));
    if (traced.status === "refused") throw new OperatorError(traced.reason);
    if (values.json) io.print(JSON.stringify(traced.report, null, 2));
    else {
      const sections = traceCards(traced.report).map(({ title = "", body, fields = [] }) =>
        [
          title,
          ...fields.map(({ name, value }) => `  ${name}: ${toPlain(value)}`),
          ...body.map((line) => `  ${toPlain([line])}`),
        ]
          .map((line) => printable(line, { evidence: true }))
          .join("\n"),
      );
      io.print(sections.join("\n\n"));
    }
    return 0;
  });
}
