import type { Download } from "../../customers/downloads.ts";
import { hintOf, keyHashOf } from "../../customers/keys/input.ts";
import { HMAC_KEYS } from "../../marketplaces/polymart/credentials.ts";
import { ownId } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { hasCredential } from "../../shops/shop.ts";
import { findRows } from "../../storage/rows.ts";
import { confirmLicenses, type Finding, type Findings } from "../scan/findings.ts";
import type { Clues, Evidence } from "./evidence.ts";

const PER_QUERY = 500;

/** Looks up what a scan found, by index, so the cost does not grow with the shop. `licenses` are those to keep out of the report. */
export async function fromRecords(
  services: Services,
  shop: Shop,
  found: Findings,
): Promise<Clues & { licenses: string[] }> {
  const marks = await fromMarks(services, shop, found.marks);
  const { evidence, licenses } = await fromLicenses(services, shop, found.licenseCandidates);
  const hashes = await fromHashes(services, shop, [...found.hashes, ...found.hashCandidates]);
  const notes: string[] = [];
  if (marks.length < found.marks.length) {
    notes.push(
      "A value looks like one of Shopbell's marks but matches no download of this shop. It may be from another shop, or made up, or its record was erased with /privacy.",
    );
  }
  if (found.hashes.length > 0 && hashes.length === 0 && !hasCredential(shop, HMAC_KEYS)) {
    notes.push(
      "Some hashes match no known buyer. If you use an HMAC placeholder, save its key with /setup polymart and trace again.",
    );
  }
  return { evidence: [...marks, ...evidence, ...hashes], notes, licenses };
}

async function inChunks<Row>(values: string[], query: (chunk: string[]) => Promise<Row[]>): Promise<Row[]> {
  const rows: Row[] = [];
  for (let start = 0; start < values.length; start += PER_QUERY)
    rows.push(...(await query(values.slice(start, start + PER_QUERY))));
  return rows;
}

function about({ account, product, nonce, newest_version, downloaded_at }: Download): Partial<Evidence> {
  return {
    userId: ownId(account),
    product,
    nonce: nonce || undefined,
    newestVersion: newest_version ?? undefined,
    downloadedAt: downloaded_at,
  };
}

async function fromMarks({ db }: Services, shop: Shop, marks: Finding[]): Promise<Evidence[]> {
  const places = new Map(marks.map(({ value, locations }) => [value, locations]));
  const downloads = await inChunks([...places.keys()], (chunk) =>
    findRows(db, "downloads", { shop_id: shop.id, mark: chunk }),
  );
  const summary = "Shopbell's mark, which nobody can guess, and which went into one download only";
  return downloads.map((download) => ({
    kind: "mark",
    strength: "proof",
    summary,
    locations: places.get(download.mark) ?? [],
    ...about(download),
  }));
}

async function fromLicenses(
  { db, vault }: Services,
  shop: Shop,
  candidates: Finding[],
): Promise<{ evidence: Evidence[]; licenses: string[] }> {
  const hashOf = new Map(candidates.map(({ value }) => [value, keyHashOf(vault, shop.id, value)]));
  const hashes = [...hashOf.values()];
  const downloads = await inChunks(hashes, (chunk) =>
    findRows(db, "downloads", { shop_id: shop.id, license_hash: chunk }),
  );
  const claims = await inChunks(hashes, (chunk) =>
    db
      .selectFrom("claims")
      .selectAll()
      .where("shop_id", "=", shop.id)
      .where("key_hash", "in", chunk)
      .where("member_id", "!=", "")
      .execute(),
  );
  const known = new Set([
    ...downloads.map((download) => download.license_hash),
    ...claims.map((claim) => claim.key_hash),
  ]);
  const licenses = [...hashOf].filter(([, hash]) => known.has(hash)).map(([value]) => value);

  const evidence = confirmLicenses(candidates, new Set(licenses)).map(({ value, locations }): Evidence => {
    const [download, ...others] = downloads.filter(({ license_hash }) => license_hash === hashOf.get(value));
    if (download && others.every(({ account }) => account === download.account)) {
      // Several downloads can carry one license, and then it does not say which of them leaked.
      const details =
        others.length === 0 ? about(download) : { userId: ownId(download.account), product: download.product };
      return {
        kind: "license",
        strength: "strong",
        summary: `The license ${hintOf(value)}, which Polymart issued to this buyer`,
        locations,
        ...details,
      };
    }
    const claim = claims.find(({ key_hash }) => key_hash === hashOf.get(value));
    const summary = download
      ? `The license ${hintOf(value)}, which is on record for several users`
      : `The license ${hintOf(value)}, which this member entered with /verify. They may only have copied it`;
    return {
      kind: "license",
      strength: "weak",
      summary,
      locations,
      memberId: claim?.member_id,
      product: (claim ?? download)?.product,
    };
  });
  return { evidence, licenses };
}

const HASHES = {
  hmac: {
    strength: "strong",
    summary:
      "An HMAC of the buyer's ID, which only your key can make. It misleads if that key also hashes another number, such as the nonce",
  },
  sha256: { strength: "weak", summary: "A SHA-256 of a buyer's ID, which anyone could compute and plant" },
} as const;

async function fromHashes({ db }: Services, shop: Shop, hashes: Finding[]): Promise<Evidence[]> {
  const places = new Map(hashes.map(({ value, locations }) => [value, locations]));
  const rows = await inChunks([...places.keys()], (chunk) =>
    findRows(db, "buyer_hashes", { shop_id: shop.id, hash: chunk }),
  );
  return rows.map(({ kind, hash, account }) => ({
    kind,
    ...HASHES[kind],
    locations: places.get(hash) ?? [],
    userId: ownId(account),
  }));
}
