import { OperatorError } from "../../base/problem.ts";
import { BUILT_IN_NAMES, PLACEHOLDER, placeholderOf } from "../catalogue.ts";
import type { CustomPlaceholder } from "./custom.ts";

const FORMS = { constant: "NAME=text", external: "NAME=url", sha256: "NAME=SOURCE", hmac: "NAME=SOURCE:key" };
type Kind = keyof typeof FORMS;

/** In the order in which their values are worked out. Errors never repeat an option's text, which may hold a key. */
export function parseCustomOptions(options: Partial<Record<Kind | "secret", string[]>>): CustomPlaceholder[] {
  const names = [...BUILT_IN_NAMES];
  const secrets = (options.secret ?? []).map((secret) => secret.trim());
  const externals = options.external?.length ?? 0;
  if (secrets.includes("") || (externals > 0 && secrets.length !== 1 && secrets.length !== externals)) {
    throw new OperatorError("--external needs the placeholder's signing secret. Give one --secret, or one for each.");
  }
  return (Object.keys(FORMS) as Kind[]).flatMap((kind) =>
    (options[kind] ?? []).map((text, n) => {
      const [written, rest] = splitAt(text, "=", kind);
      const name = bareName(written, kind);
      if (names.includes(name)) {
        throw new OperatorError(`${placeholderOf(name)} already exists. Give the --${kind} placeholder another name.`);
      }
      const custom = define(kind, name, rest, secrets[n] ?? secrets[0] ?? "");
      if ("source" in custom && !names.includes(custom.source)) {
        throw new OperatorError(`The source of --${kind} ${name} is not a placeholder. Name one, such as USER.`);
      }
      names.push(name);
      return custom;
    }),
  );
}

function define(kind: Kind, name: string, rest: string, secret: string): CustomPlaceholder {
  if (kind === "constant") return { kind, name, value: rest };
  if (kind === "sha256") return { kind, name, source: bareName(rest, kind) };
  if (kind === "hmac") {
    const [source, key] = splitAt(rest, ":", kind);
    if (!key) throw wrongForm(kind);
    return { kind, name, source: bareName(source, kind), key };
  }
  const url = URL.canParse(rest) ? new URL(rest) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password)
    return { kind, name, url: url.href, secret };
  throw new OperatorError(`--external ${name} has no usable URL. Give an http:// or https:// one, without a password.`);
}

function splitAt(text: string, separator: string, kind: Kind): [string, string] {
  const at = text.indexOf(separator);
  if (at < 0) throw wrongForm(kind);
  return [text.slice(0, at), text.slice(at + 1)];
}

/** Takes MY_NAME or %%__MY_NAME__%%. */
function bareName(written: string, kind: Kind): string {
  const name = written.trim().replace(PLACEHOLDER, "$1");
  if (placeholderOf(name).replace(PLACEHOLDER, "") !== "") throw wrongForm(kind);
  return name;
}

function wrongForm(kind: Kind): OperatorError {
  return new OperatorError(`--${kind} is not in the right form. Write --${kind} ${FORMS[kind]}.`);
}
