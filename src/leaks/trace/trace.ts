import { type Outcome, refused, refusedBy } from "../../base/outcome.ts";
import { printable } from "../../base/text.ts";
import { hintOf } from "../../customers/keys/input.ts";
import { licenseFilterOf } from "../../customers/keys/known-licenses.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { type Scan, type ScanRequest, scanFile } from "../scan/scan.ts";
import type { Clues } from "./evidence.ts";
import { fromPolymart, PASTED, splitLicense } from "./from-polymart.ts";
import { fromRecords } from "./from-records.ts";
import { fromSignatures } from "./from-signatures.ts";
import { type TraceReport, weigh } from "./report.ts";
import { NOTHING_NOTE, SIGNED_OUT_NOTE, scanNotes } from "./scan-notes.ts";

export type Traced = Outcome<{ report: TraceReport }>;

const MAX_VALUE_LENGTH = 6000;

/** Reads only the file and the shop's records, and changes nothing. Rejects with whatever `load` throws. */
export async function traceFile(
  services: Services,
  shop: Shop,
  file: Omit<ScanRequest, "licenseFilter">,
): Promise<Traced> {
  const scan = await scanFile({ ...file, licenseFilter: await licenseFilterOf(services.db, shop.id) });
  if (scan.outcome === "refused") return refusedBy(scan.problem);
  const clues = await cluesIn(services, shop, scan);
  if (clues.evidence.length === 0) clues.notes.push(NOTHING_NOTE);
  return { status: "ok", report: await weigh(services, shop, clues) };
}

export async function traceValue(services: Services, shop: Shop, value: string, product?: string): Promise<Traced> {
  if (value.length > MAX_VALUE_LENGTH)
    return refused(`That is over ${MAX_VALUE_LENGTH} characters. Save it as a file and trace that.`);
  const licenseFilter = await licenseFilterOf(services.db, shop.id);
  const scan = await scanFile({ name: PASTED, load: async () => Buffer.from(value), licenseFilter });
  if (scan.outcome === "refused") return refusedBy(scan.problem);
  const { found } = scan;
  const { license } = splitLicense(value);
  if (!found.licenseCandidates.some((candidate) => candidate.value === license))
    found.licenseCandidates.push({ value: license, locations: [PASTED] });
  const clues = await cluesIn(services, shop, { ...scan, hasUnsearchableLicenses: false });
  const explained =
    clues.evidence.length > 0 ||
    found.signatures.length > 0 ||
    found.httpErrors.length > 0 ||
    found.unreplaced.some((finding) => finding.value === license);
  if (license === "-1") clues.notes.push(SIGNED_OUT_NOTE);
  else if (!explained) {
    const asked = await fromPolymart(services, shop, value, product);
    // Placeholders that only label the pasted values are not unreplaced ones.
    return {
      status: "ok",
      report: await weigh(services, shop, found.unreplaced.length > 0 ? asked : merge(clues, asked)),
    };
  }
  return { status: "ok", report: await weigh(services, shop, clues) };
}

function merge(a: Clues, b: Clues): Clues {
  return { evidence: [...a.evidence, ...b.evidence], notes: [...a.notes, ...b.notes] };
}

async function cluesIn(services: Services, shop: Shop, scan: Scan): Promise<Clues> {
  const records = await fromRecords(services, shop, scan.found);
  const { evidence, notes } = merge(records, await fromSignatures(shop, scan.found));
  // Locations are the leaker's own text, and a file may be named after its license.
  const safe = (text: string): string =>
    printable(
      records.licenses.reduce((shown, license) => shown.split(license).join(hintOf(license)), text),
      { evidence: true },
    );
  return {
    evidence: evidence.map((piece) => ({ ...piece, locations: piece.locations.map(safe) })),
    notes: [...notes, ...scanNotes(scan)].map(safe),
  };
}
