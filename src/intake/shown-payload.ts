import type { Config } from "../base/config.ts";
import { parseJson } from "../base/text.ts";
import { HOME, type Shop } from "../shops/shop.ts";

const HIDDEN = "[hidden]";
const MOST_TO_INDENT = 200_000;
const DEEPEST_INDENT = 12;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{[]\s*[}\]]|[{}[\],:]|[^\s"{}[\],:]+/g;
/** Catches what is no longer stored, such as last month's token. */
const SECRET_NAME = "(?:secret|token|licen[cs]e|authorization|password|key)";
const SECRET_IN_JSON = new RegExp(`(${SECRET_NAME}"\\s{0,9}:\\s{0,9}")[^"\\\\]*(?:\\\\.[^"\\\\]*)*`, "gi");
const SECRET_IN_FORM = new RegExp(`(${SECRET_NAME}=)[^&\\s"\\\\]+`, "gi");

function secretsOf({ id, secrets }: Shop, config: Config): string[] {
  const { appSecrets, ...others } = secrets;
  const { DISCORD_TOKEN, SLACK_BOT_TOKEN, SLACK_APP_TOKEN, SLACK_SIGNING_SECRET, METRICS_TOKEN, SECRET_KEY } = config;
  // Masking these for another shop would let it test guesses at them.
  const operator = [DISCORD_TOKEN, SLACK_BOT_TOKEN, SLACK_APP_TOKEN, SLACK_SIGNING_SECRET, METRICS_TOKEN, SECRET_KEY];
  const all = [...Object.values(others).flat(), ...Object.values(appSecrets).flat(), ...(id === HOME ? operator : [])];
  return all.filter((secret): secret is string => Boolean(secret));
}

function spellings(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inForm = new URLSearchParams({ "": secret }).toString().slice(1);
  const inUrl = encodeURIComponent(Buffer.from(secret).toString());
  return [secret, inJson, inJson.replaceAll("/", "\\/"), inForm, inUrl];
}

/** A seller can put their own token into a webhook's body or query, where it is stored with the rest. */
export function withoutSecrets(text: string, shop: Shop, config: Config): string {
  const known = [...new Set(secretsOf(shop, config).flatMap(spellings))].sort((a, b) => b.length - a.length);
  const anyKnown = known.map((secret) => secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
  const masked = anyKnown ? text.replace(new RegExp(anyKnown, "gi"), HIDDEN) : text;
  return masked.replace(SECRET_IN_JSON, `$1${HIDDEN}`).replace(SECRET_IN_FORM, `$1${HIDDEN}`);
}

/** A stored payload as staff may read it. */
export function shownPayload(payload: string, shop: Shop, config: Config): string {
  return withoutSecrets(
    payload.length <= MOST_TO_INDENT && parseJson(payload) !== undefined ? indent(payload) : payload,
    shop,
    config,
  );
}

/** Works on the text, because parsing would round long numbers and drop repeated fields. */
function indent(json: string): string {
  let depth = 0;
  const newLine = (change: number): string => {
    depth += change;
    return `\n${"  ".repeat(Math.min(depth, DEEPEST_INDENT))}`;
  };
  const pieces = (json.match(JSON_TOKEN) ?? []).map((token) => {
    if (token === "{" || token === "[") return token + newLine(1);
    if (token === "}" || token === "]") return newLine(-1) + token;
    if (token === ",") return token + newLine(0);
    if (token === ":") return ": ";
    return token.includes("\\") ? JSON.stringify(JSON.parse(token)) : token;
  });
  return pieces.join("");
}
