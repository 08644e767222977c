const LIMITED = /rate ?limit|too many|throttl|quota|slow down|limit (exceeded|reached)|\b429\b/;
const BROKEN =
  /internal|exception|mainten|unavailable|not available|time ?out|timed out|later|temporar|overload|\bbusy\b|database|\bdb\b|sql|fatal|unexpected|went wrong|gateway|upstream|server|\bdown\b|offline|outage|connect|cloudflare|captcha|backend|crash|disrupt|degrad|capacity|\bfault|deprecat|unknown (action|method)|^5\d\d$|(http|code|status) 5\d\d\b/;
/** These also open plain verdicts, as in "Error: invalid license". */
const TROUBLED =
  /error|\berr\b|try again|retry|problem|unable|could not|couldn t|cannot|can t|fail|forbidden|system|\bwait\b/;
const JUDGED =
  /invalid|incorrect|wrong|\bbad\b|expired|revoked|refunded|not (a )?valid|not found|find|no such|not exist|not own|permission|(verif|valid|check)\w* fail|fail\w* (to )?(verif|valid)/;
const ABOUT_THE_KEY = /api ?key|permission|unauthori[sz]ed|authenticat/;
const DEEPEST = 5;

/** Every reason in a reply, wherever it sits: texts, numbers, and the names of flags that are set. */
export function reasonsIn(value: unknown, name = "", depth = 0): string[] {
  if (value === true) return [name];
  if (typeof value === "string" || (typeof value === "number" && /code|status|error/i.test(name)))
    return [String(value)];
  if (!value || typeof value !== "object" || depth > DEEPEST) return [];
  return Object.entries(value).flatMap(([field, inner]) =>
    /^(request|success|resource|user)$/.test(field) ? [] : reasonsIn(inner, field, depth + 1),
  );
}

/** Polymart publishes no list of errors, so a refusal is judged by how it reads, in any spelling. */
export function readRefusal(reasons: string[]): "limited" | "broken" | "api-key" | "verdict" {
  const texts = reasons.map((reason) =>
    reason
      .slice(0, 1000)
      .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
      .toLowerCase()
      .replace(/[^a-z\d]+/g, " "),
  );
  const reads = (words: RegExp): boolean => texts.some((text) => words.test(text));
  if (reads(LIMITED)) return "limited";
  if (reads(BROKEN)) return "broken";
  if (reads(ABOUT_THE_KEY)) return "api-key";
  return reads(TROUBLED) && !reads(JUDGED) ? "broken" : "verdict";
}
