import { describeLocation } from "../archive/limits.ts";

const KINDS = [
  "marks",
  /** Unconfirmed until `confirmLicenses` has seen the shop's records. */
  "licenseCandidates",
  "signatures",
  /** Cut from a longer run of base64, and so mostly noise: worth decoding, not worth showing. */
  "signatureCandidates",
  "publicKeys",
  "hashes",
  /** Cut from a longer run of hex digits: worth looking up, not worth showing. */
  "hashCandidates",
  "unreplaced",
  "httpErrors",
  /** Signs of user -1. */
  "anonymous",
] as const;

/** Known by the label before them, where the others are known by their form. */
const LABELLED_KINDS = [
  /** A verify token with the labelled values around it, as the JSON of a partial `DownloadProof`. */
  "verifyTokens",
  /** From `user_id=42` or a profile's address. */
  "userNumbers",
  /** From the address of a BuiltByBit profile. */
  "memberNumbers",
  /** These three tell which marketplace filled in the placeholders. */
  "builtByBitMarkers",
  "polymartMarkers",
  "hashedNonces",
] as const;

export type FindingKind = (typeof KINDS | typeof LABELLED_KINDS)[number];

export interface Finding {
  value: string;
  /** The first few, such as `outer.zip › plugin.jar › com/x/Main.class`. */
  locations: string[];
}

export type Findings = Record<(typeof KINDS)[number], Finding[]>;
export type Labelled = Record<(typeof LABELLED_KINDS)[number], Finding[]>;

export interface Collected {
  found: Findings;
  labelled: Labelled;
  /** The kinds with more distinct values than a scan keeps: their lists are incomplete. */
  capped: FindingKind[];
}

/** The value is the text from `start` to `end`, unless it is given. */
export type Report = (kind: FindingKind, start: number, end: number, value?: string) => void;

export interface Collector {
  add(kind: FindingKind, value: string, path: readonly string[]): void;
  isCapped(kind: FindingKind): boolean;
  result(): Collected;
}

const MOST_VALUES = 10_000;
const MOST_LOCATIONS = 10;

export function createCollector(): Collector {
  const values = new Map<FindingKind, Map<string, (readonly string[])[]>>();
  const capped = new Set<FindingKind>();
  const listed = (kind: FindingKind): Finding[] =>
    [...(values.get(kind) ?? [])].map(([value, paths]) => ({ value, locations: paths.map(describeLocation) }));
  return {
    add(kind: FindingKind, value: string, path: readonly string[]): void {
      const ofKind = values.get(kind) ?? new Map<string, (readonly string[])[]>();
      values.set(kind, ofKind);
      const paths = ofKind.get(value);
      if (paths) {
        if (paths.length < MOST_LOCATIONS && paths.at(-1) !== path) paths.push(path);
      } else if (ofKind.size < MOST_VALUES) ofKind.set(value, [path]);
      else capped.add(kind);
    },
    isCapped: (kind: FindingKind): boolean => capped.has(kind),
    result: (): Collected => ({
      found: Object.fromEntries(KINDS.map((kind) => [kind, listed(kind)])) as Findings,
      labelled: Object.fromEntries(LABELLED_KINDS.map((kind) => [kind, listed(kind)])) as Labelled,
      capped: [...capped],
    }),
  };
}

/**
 * The candidates that are real licenses. One that only occurs as part of a longer real license
 * (KEY-001 in KEY-0012) is dropped, since it would name the wrong buyer.
 */
export function confirmLicenses(candidates: readonly Finding[], known: ReadonlySet<string>): Finding[] {
  const real = candidates.filter(({ value }) => known.has(value));
  return real.flatMap(({ value, locations }) => {
    const longer = real.filter((other) => other.value.length > value.length && other.value.includes(value));
    const own = locations.filter((location) => !longer.some((other) => other.locations.includes(location)));
    return own.length > 0 ? [{ value, locations: own }] : [];
  });
}
