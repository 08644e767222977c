const LONGEST_NAME = 200;

/** Outside text with nothing left in it that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "\uFFFD");
}

/** For example `outer.zip › plugin.jar › com/x/Main.class`. */
export function describeLocation(path: readonly string[]): string {
  return path.map((name) => printable(name.length > LONGEST_NAME ? `…${name.slice(-LONGEST_NAME)}` : name)).join(" › ");
}
