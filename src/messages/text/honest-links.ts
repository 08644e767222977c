import { visible } from "../../base/text.ts";
import type { Span, TextSpan } from "../card.ts";
import { appendSpan } from "./lines.ts";

const ADDRESS = /:\/\/|\bwww\./i;
const DOMAIN = /(?<![\p{L}\d.-])(?:[\p{L}\d-]{1,63}\.){1,5}\p{L}{2,24}(?![\p{L}\d-])/gu;
/** Among other words, `Player.getName` is no address, so only these endings count there. */
const USUAL_ENDING = /\.(?:com|net|org|gg|io|co|me|dev|app|xyz|info|tv|ly|eu|us|uk|de|fr|nl|pl|ru|br|cn|shop|store)$/;
/** No domain ends like these. `.zip`, `.sh` and `.md` are domains too, so only a repository's usual pages pass. */
const FILE_NAME =
  /\.(?:ya?ml|json|toml|xml|ini|cfg|conf|properties|lang|txt|log|csv|sql|db|dat|jar|js|ts|lua|html?|css|exe|dll|bat|pdf|png|jpe?g|gif|schem|schematic|nbt|mcmeta|gradle)$|^(?:readme|changelog|changes|license|contributing|upgrading)\.md$/;

/** As a reader takes it: without unseen characters, and with wide letters and dots as plain ones. */
const asRead = (text: string): string => visible(text).normalize("NFKC").replaceAll("。", ".").toLowerCase();

function domainsIn(label: string): string[] {
  const isWhole = (domain: string): boolean => label === domain || label.startsWith(`${domain}/`);
  return (label.match(DOMAIN) ?? []).filter(
    (each) => USUAL_ENDING.test(each) || (isWhole(each) && !FILE_NAME.test(each)),
  );
}

/** `pieces` are the differently styled parts of one label. */
function honestLink(pieces: [TextSpan, ...TextSpan[]], url: string): Span[] {
  const label = { ...pieces[0], text: pieces.map(({ text }) => text).join("") };
  const read = asRead(label.text).trim();
  if (ADDRESS.test(read)) {
    const shown: Span[] = [];
    for (const text of label.text.split(/([^\S\uFEFF]+)/)) {
      appendSpan(shown, ADDRESS.test(asRead(text)) ? { ...label, text: url, url } : { ...label, text, url: undefined });
    }
    return shown;
  }
  const { hostname } = new URL(url);
  const isTrue = domainsIn(read).every((domain) => `.${hostname}`.endsWith(`.${domain}`));
  return isTrue ? pieces : [{ ...label, text: `${label.text} (${hostname})` }];
}

/** A label that looks like an address must not hide a different one. Expects sound addresses. */
export function honestLinks(spans: Span[]): Span[] {
  const runs: (Span | { url: string; pieces: [TextSpan, ...TextSpan[]] })[] = [];
  for (const span of spans) {
    const last = runs.at(-1);
    if (!("text" in span) || !span.url) runs.push(span);
    else if (last && "pieces" in last && last.url === span.url && last.pieces[0].spoiler === span.spoiler)
      last.pieces.push(span);
    else runs.push({ url: span.url, pieces: [span] });
  }
  return runs.flatMap((run) => ("pieces" in run ? honestLink(run.pieces, run.url) : [run]));
}
