import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { hasCode, OperatorError } from "../../base/problem.ts";
import { parseJson } from "../../base/text.ts";
import { LEDGER_FORMAT } from "../migrate.ts";
import { BACKUP_FORMAT, type BackupRecord, type Header, headerSchema, recordSchema, versionSchema } from "./format.ts";

export interface Backup {
  header: Header;
  /** Throws unless the file is whole, right to its end. */
  records(): AsyncGenerator<Exclude<BackupRecord, { end: true }>>;
}

export async function openBackup(path: string): Promise<Backup> {
  const damaged = new OperatorError(
    `${path} is not a whole Shopbell backup. Nothing was changed. Copy it again, or use an earlier one.`,
  );

  async function* lines(): AsyncGenerator<unknown> {
    const input = pipeline(createReadStream(path), createGunzip(), () => {});
    try {
      for await (const line of createInterface({ input })) yield parseJson(line);
    } catch (error) {
      throw hasCode(error, "ENOENT") ? new OperatorError(`There is no file ${path}. Check the path.`) : damaged;
    } finally {
      input.destroy();
    }
  }

  let first: unknown;
  for await (first of lines()) break;
  const version = versionSchema.safeParse(first).data;
  if (version && (version.shopbellBackup > BACKUP_FORMAT || version.ledgerFormat > LEDGER_FORMAT)) {
    throw new OperatorError(`${path} was made by a newer Shopbell. Nothing was changed. Upgrade Shopbell first.`);
  }
  const header = headerSchema.safeParse(first).data;
  if (!header) throw damaged;

  return {
    header,
    async *records() {
      let [lineCount, rowCount, whole] = [0, 0, false];
      for await (const line of lines()) {
        if (lineCount++ === 0) continue;
        const record = recordSchema.safeParse(line).data;
        if (!record) throw damaged;
        whole = "end" in record && record.rowCount === rowCount;
        if ("rows" in record) rowCount += record.rows.length;
        if (!("end" in record)) yield record;
      }
      if (!whole) throw damaged;
    },
  };
}
