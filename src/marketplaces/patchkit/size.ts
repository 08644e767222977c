const SIZE = /^(\d{1,3}(?:,\d{3}){1,4}(?:\.\d+)?|\d{1,15}(?:[.,]\d+)?)\s*(?:([KMGT])i?B|B|bytes?)?$/i;

/** Reads a size such as `1.5 GB`. PatchKit is written in Ruby, where a KB is usually 1,024 bytes. */
export function readSize(humanized: string | undefined): number | undefined {
  const [, amount, prefix] = SIZE.exec(humanized ?? "") ?? [];
  if (!amount) return undefined;
  const number = Number(amount.replace(/,(?=\d{3}\b)/g, "").replace(",", "."));
  const power = prefix ? "KMGT".indexOf(prefix.toUpperCase()) + 1 : 0;
  const bytes = Math.round(number * 1024 ** power);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}
