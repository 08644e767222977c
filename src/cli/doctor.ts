import { OperatorError } from "../base/problem.ts";
import { examine } from "../setup/doctor/examine.ts";
import { type Finding, fault, fine, MARKS, warning } from "../setup/doctor/finding.ts";
import { HOME } from "../shops/shop.ts";
import { type Io, readArgs, withServices } from "./io.ts";

export function run(args: string[], io: Io): Promise<number> {
  const { values } = readArgs(args, { shop: { type: "string", default: HOME } }, "shopbell doctor [--shop <id>]");
  return withServices({ needsData: false }, async (services, url) => {
    const entry = services.shops.entry(values.shop);
    if (!entry) throw new OperatorError("There is no such shop. A shop's ID is the last part of its webhook URL.");
    const findings = [
      await examineProcess(url),
      ...services.shops.entries().flatMap(({ damage }) => (damage ? [fault(damage)] : [])),
      ...(entry.damage ? [] : await examine(services, entry.shop)),
    ];
    for (const finding of findings) {
      io.print(`${MARKS[finding.level]} ${finding.text}`.replace(/\p{Cc}/gu, " "));
      if (finding.level !== "ok") io.print(`   Fix: ${finding.fix}`.replace(/\p{Cc}/gu, " "));
    }
    return findings.some(({ level }) => level === "problem") ? 1 : 0;
  });
}

async function examineProcess(url: string): Promise<Finding> {
  const response = await fetch(`${url}/readyz`, { signal: AbortSignal.timeout(3000) }).catch(() => undefined);
  if (!response)
    return warning(
      `No bot answers at ${url}.`,
      "Start the bot. If it is running, give this command the same PORT and HOST.",
    );
  return response.ok
    ? fine(`The bot is running at ${url}.`)
    : fault({
        cause: "The bot cannot store events.",
        fix: "Check that the disk has free space and that the database is running.",
      });
}
