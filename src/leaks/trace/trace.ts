import { type Outcome, refused, refusedBy } from "../../base/outcome.ts";
import { printable } from "../../base/text.ts";
import { knownHashOf } from "../../customers/keys/claims.ts";
import { hintOf, keyHashOf, spellingsOf } from "../../customers/keys/input.ts";
import { licenseFilterOf } from "../../customers/keys/known-licenses.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { type Scan, type ScanRequest, scanFile } from "../scan/scan.ts";
import { type Clues, isFirm, PASTED } from "./evidence.ts";
import { fromPolymart } from "./from-polymart.ts";
import { fromRecords } from "./from-records.ts";
import { fromSignatures } from "./from-signatures.ts";
import { fromTokens, unlabelledToken } from "./from-tokens.ts";
import { attribute, numberLeads, originOf } from "./origin.ts";
import { type TraceReport, weigh } from "./report.ts";
import { BUILTBYBIT_NOTE, NOTHING_NOTE, SIGNED_OUT_NOTE, scanNotes } from "./scan-notes.ts";
import { faultNotes, type Unsearched, unsearchedIn } from "./unsearched.ts";

export type Traced = Outcome<{ report: TraceReport }>;

interface Reading extends Clues {
  unsearched: Unsearched | null;
  /** The notes already say why there may be no evidence. */
  explained: boolean;
}

const MAX_VALUE_LENGTH = 6000;

/** Changes nothing, and asks Polymart only about verify tokens. Rejects with whatever `load` throws. */
export async function traceFile(
  services: Services,
  shop: Shop,
  file: Omit<ScanRequest, "licenseFilter">,
): Promise<Traced> {
  const scan = await scanFile({ ...file, licenseFilter: await licenseFilterOf(services.db, shop.id) });
  if (scan.outcome === "refused") return refusedBy(scan.problem);
  const reading = await read(services, shop, scan);
  if (reading.evidence.length === 0 && !reading.explained) reading.notes.push(NOTHING_NOTE);
  return { status: "ok", report: await weigh(services, shop, reading, reading.unsearched) };
}

export async function traceValue(services: Services, shop: Shop, value: string, product?: string): Promise<Traced> {
  if (value.length > MAX_VALUE_LENGTH)
    return refused(`That is over ${MAX_VALUE_LENGTH} characters. Save it as a file and trace that.`);
  const licenseFilter = await licenseFilterOf(services.db, shop.id);
  // Placeholders that only label the pasted values are not unreplaced ones.
  const text = value.replace(/%%__(\w+)__%%(?=["']?\s*[=:])/g, "$1");
  const scan = await scanFile({ name: PASTED, load: async () => Buffer.from(text), licenseFilter });
  if (scan.outcome === "refused") return refusedBy(scan.problem);
  const { found } = scan;
  const hashOf = (key: string): string => keyHashOf(services.vault, shop.id, key);
  const hash = await knownHashOf(services.db, services.vault, shop.id, value);
  const license = spellingsOf(value).find((spelling) => hashOf(spelling) === hash) ?? "";
  if (!found.licenseCandidates.some((candidate) => hashOf(candidate.value) === hash))
    found.licenseCandidates.push({ value: license, locations: [PASTED] });
  scan.labelled.verifyTokens.push(...unlabelledToken(value));
  const reading = await read(services, shop, { ...scan, hasUnsearchableLicenses: false });
  const recognised = [reading.evidence, found.signatures, found.httpErrors, found.unreplaced];
  let clues: Clues = reading;
  if (license === "-1") clues.notes.push(SIGNED_OUT_NOTE);
  else if (!reading.explained && recognised.every(({ length }) => length === 0))
    clues = merge(reading, await fromPolymart(services, shop, value, product));
  return { status: "ok", report: await weigh(services, shop, clues) };
}

function merge(...all: Clues[]): Clues {
  return { evidence: all.flatMap(({ evidence }) => evidence), notes: all.flatMap(({ notes }) => notes) };
}

async function read(services: Services, shop: Shop, scan: Scan): Promise<Reading> {
  const { found, labelled } = scan;
  const records = await fromRecords(services, shop, found);
  const tokens = await fromTokens(services, shop, labelled.verifyTokens);
  const clues = merge(records, await fromSignatures(shop, found), tokens);
  const origin = originOf(shop, scan);
  const evidence = attribute([...clues.evidence, ...numberLeads(labelled, origin)], origin);
  const proven = evidence.some(isFirm);
  const originNotes = origin === "builtbybit" && !proven ? [BUILTBYBIT_NOTE] : [];
  const unsearched = unsearchedIn(scan);
  // Locations are the leaker's own text, and a file may be named after its license.
  const safe = (text: string): string =>
    printable(
      records.licenses.reduce((shown, license) => shown.split(license).join(hintOf(license)), text),
      { evidence: true },
    );
  return {
    evidence: evidence.map((piece) => ({ ...piece, locations: piece.locations.map(safe) })),
    notes: [...faultNotes(scan), ...originNotes, ...clues.notes, ...scanNotes(scan, proven)].map(safe),
    unsearched: unsearched && { ...unsearched, notes: unsearched.notes.map(safe) },
    explained: unsearched !== null || originNotes.length > 0 || tokens.notes.length > 0,
  };
}
