import { printable } from "../../base/text.ts";

const LONGEST_NAME = 200;

/** For example `outer.zip › plugin.jar › com/x/Main.class`. */
export function describeLocation(path: readonly string[]): string {
  const names = path.map((name) => (name.length > LONGEST_NAME ? `…${name.slice(-LONGEST_NAME)}` : name));
  return printable(names.join(" › "), { evidence: true });
}
