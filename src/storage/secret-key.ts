import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Config } from "../base/config.ts";
import { hasCode, OperatorError } from "../base/problem.ts";
import { decodeTextFile } from "../base/text.ts";
import type { Database } from "./database.ts";
import { writeDurably } from "./durable-file.ts";
import { readMeta, writeMeta } from "./meta.ts";
import { createVault } from "./vault.ts";

export interface Keys {
  /** `SECRET_KEY`, or the one generated into the data directory. */
  secretKey: string;
  /** Seals and hashes the data. The ledger keeps it sealed with `secretKey`, so a restore can change that cheaply. */
  dataKey: string;
}

const keyPath = (config: Config): string => join(config.DATA_DIR, "secret.key");

export function unlock(database: Database, config: Config): Promise<Keys> {
  const path = keyPath(config);
  return database.exclusively("data-key", async (db) => {
    const sealed = await readMeta(db, "data_key");
    if (sealed) {
      const known = config.SECRET_KEY ?? (await readKeyFile(path));
      const keys = openDataKey(sealed, known, config);
      if (keys) return keys;
      throw new OperatorError(
        `${config.SECRET_KEY ? "SECRET_KEY" : path} is not the key that this data was stored with. Nothing was changed. ` +
          "Set SECRET_KEY to its earlier value, or unset it and put back the secret.key that Shopbell generated.",
      );
    }
    const secretKey = await secretKeyOf(config);
    const vault = createVault(secretKey);
    // Derived rather than random, so that settings files still open if only the ledger is lost.
    const dataKey = vault.keyFor("data").toString("hex");
    await writeMeta(db, "data_key", vault.seal(dataKey));
    return { secretKey, dataKey };
  });
}

/** Undefined if it was sealed with another key. */
export function openDataKey(sealed: string, known: string | undefined, config: Config): Keys | undefined {
  for (const secretKey of [known, config.formerSecretKey]) {
    try {
      if (secretKey) return { secretKey, dataKey: createVault(secretKey).open(sealed) };
    } catch {}
  }
  return undefined;
}

/** The key that new data is stored with. One is generated if there is none. */
export async function secretKeyOf(config: Config): Promise<string> {
  const known = config.SECRET_KEY ?? (await readKeyFile(keyPath(config)));
  if (known) return known;
  const generated = randomBytes(32).toString("hex");
  await writeDurably(keyPath(config), `${generated}\n`);
  return generated;
}

async function readKeyFile(path: string): Promise<string | undefined> {
  try {
    return decodeTextFile(await readFile(path)).trim() || undefined;
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  }
}
