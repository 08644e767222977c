import { createPublicKey } from "node:crypto";
import { basename } from "node:path";
import { OperatorError } from "../base/problem.ts";
import { printable } from "../base/text.ts";
import { readInputFile } from "../leaks/archive/input-file.ts";
import { BUILT_IN_NAMES, placeholderOf } from "../leaks/catalogue.ts";
import { publicKeyText } from "../leaks/signature.ts";
import { withCustomValues } from "../leaks/stamp/custom.ts";
import { parseStampOptions, STAMP_HELP, type StampOptions } from "../leaks/stamp/options.ts";
import { isSameFile, writeOutputFile } from "../leaks/stamp/output-file.ts";
import type { FileNotes } from "../leaks/stamp/replace.ts";
import { stampFile } from "../leaks/stamp/stamp.ts";
import { loadTestKey } from "../leaks/stamp/test-key.ts";
import { builtInValues } from "../leaks/stamp/values.ts";

export async function run(args: string[], io: { print(line: string): void }): Promise<number> {
  try {
    const options = parseStampOptions(args, Date.now);
    for (const line of options === "help" ? STAMP_HELP.split("\n") : await stamp(options))
      io.print(printable(line, { evidence: true }));
    return 0;
  } catch (error) {
    throw error instanceof OperatorError ? new OperatorError(printable(error.message, { evidence: true })) : error;
  }
}

async function stamp(options: StampOptions): Promise<string[]> {
  const { input, output, testKey, download, customs } = options;
  for (const kept of [input, testKey]) {
    if (kept && (await isSameFile(kept, output))) {
      throw new OperatorError(`--out would overwrite ${kept}. Give the copy another name.`);
    }
  }
  const bytes = await readInputFile(input);
  const privateKey = await loadTestKey(testKey);
  const { values, warnings } = await withCustomValues(builtInValues(download, privateKey), customs, download, Date.now);
  const names = [...BUILT_IN_NAMES, ...customs.map(({ name }) => name)];
  const result = await stampFile(basename(input), bytes, { values, names });
  if (result.outcome === "refused") throw new OperatorError(`${result.problem.cause} ${result.problem.fix}`);
  await writeOutputFile(output, result.bytes);
  return [
    ...result.files.flatMap(describeFile),
    ...[...warnings, ...fileWarnings(result.files, options)].map((warning) => `Warning: ${warning}`),
    summary(result.files, options),
    ...(download.free ? [] : [`Test public key: ${publicKeyText(createPublicKey(privateKey))}`]),
  ];
}

/** Names only: the values include licenses and whatever the seller keeps in custom placeholders. */
function describeFile({ location, replaced, left }: FileNotes): string[] {
  const lines = [
    ...[...replaced].map(([placeholder, count]) => `  ${placeholder} replaced${count > 1 ? ` ${count} times` : ""}`),
    ...[...left].map((placeholder) => `  ${placeholder} left: a free product has no value for it`),
  ];
  return lines.length > 0 ? [location, ...lines] : [];
}

function fileWarnings(files: FileNotes[], { customs }: StampOptions): string[] {
  const unused = customs
    .map(({ name }) => placeholderOf(name))
    .filter((placeholder) => !files.some(({ replaced, left }) => replaced.has(placeholder) || left.has(placeholder)));
  return [
    ...files.flatMap(({ location, warnings }) => [...warnings].map((warning) => `${location}: ${warning}`)),
    ...unused.map((placeholder) => `${placeholder} is nowhere in the file. Check its spelling.`),
  ];
}

function summary(files: FileNotes[], { output, download }: StampOptions): string {
  const count = files.flatMap(({ replaced }) => [...replaced.values()]).reduce((sum, n) => sum + n, 0);
  if (count === 0) return `Wrote ${output} unchanged: there was no placeholder to replace.`;
  const { userId, productId, version, nonce, free } = download;
  const details = `user ${userId}, product ${productId}, version ${version}, ${free ? "free" : `nonce ${nonce}`}`;
  return `Wrote ${output} with ${count} ${count === 1 ? "replacement" : "replacements"} (${details}).`;
}
