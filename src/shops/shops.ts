import { Low } from "lowdb";
import type { Logger } from "pino";
import { SECOND } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import { messageOf, type Problem } from "../base/problem.ts";
import type { Document } from "../storage/documents.ts";
import type { Storage } from "../storage/open.ts";
import { findRow, findRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import type { Vault } from "../storage/vault.ts";
import { DamagedSettings, decodeSettings, defaultSettings, encodeSettings, type Settings } from "./settings.ts";
import { type Shop, withEnvironment } from "./shop.ts";
import { siftStored } from "./signing-secrets.ts";

/** A damaged shop has blank settings, so nothing may act on it: it would look as if no role were owed. */
export interface ShopEntry {
  shop: Shop;
  damage?: Problem;
  /** Likely mistakes in its stored secrets. */
  warnings: string[];
}

export interface Shops {
  /** Undefined if the shop is unknown or damaged. */
  get(id: string): Shop | undefined;
  all(): Shop[];
  entry(id: string): ShopEntry | undefined;
  entries(): ShopEntry[];
  ofServer(serverId: string): ShopEntry | undefined;
  /** Applies `change` to the settings as they are stored now. Returns what `change` returns. */
  edit<T>(id: string, change: (settings: Settings) => T): Promise<T>;
  /** Changes the `shops` table, and has every process read the shop again. */
  register(id: string, change: (db: Ledger, document: Document) => Promise<unknown>): Promise<void>;
  reload(id: string): Promise<void>;
}

/** Keeps every shop in memory, so that intake and autocomplete never wait for storage. */
export async function openShops(storage: Storage, vault: Vault, config: Config, log: Logger): Promise<Shops> {
  const { database, documents } = storage;
  const entries = new Map<string, ShopEntry>();

  async function read(db: Ledger, id: string): Promise<ShopEntry | undefined> {
    const row = await findRow(db, "shops", { id });
    if (!row) return undefined;
    const identity = { id, serverId: row.server_id ?? undefined, removedAt: row.removed_at ?? undefined };
    const document = documents(db, id);
    const low = lowdbOn(document, vault, () => hasGivenRoles(db, id));
    let damage: Problem | undefined;
    try {
      await low.read();
    } catch (error) {
      if (database.kind === "postgres" && !(error instanceof DamagedSettings)) throw error;
      damage = damageTo(document, error);
    }
    const { secrets, warnings } = siftStored(low.data.secrets);
    return { shop: withEnvironment({ ...low.data, ...identity, secrets }, config), damage, warnings };
  }

  // One at a time, so that an older reading never replaces a newer one.
  let reading: Promise<unknown> = Promise.resolve();
  function reload(id: string): Promise<void> {
    const done = reading.then(async () => {
      const entry = await read(database.db, id);
      if (entry?.damage && !entries.get(id)?.damage) log.error(`${entry.damage.cause} ${entry.damage.fix}`);
      for (const warning of entry?.warnings ?? [])
        if (!entries.get(id)?.warnings.includes(warning)) log.warn({ shop: id }, warning);
      if (entry) entries.set(id, entry);
      else entries.delete(id);
    });
    reading = done.catch(() => {});
    return done;
  }

  async function reloadAll(): Promise<void> {
    const rows = await database.db.selectFrom("shops").select("id").execute();
    for (const id of new Set([...rows.map((row) => row.id), ...entries.keys()])) await reload(id);
  }

  async function register(id: string, change: (db: Ledger, document: Document) => Promise<unknown>): Promise<void> {
    try {
      await database.exclusively(`settings:${id}`, async (db) => {
        await change(db, documents(db, id));
        await database.announceShopChanged(db, id);
      });
    } finally {
      await reload(id);
    }
  }

  let retry: NodeJS.Timeout | undefined;
  function follow(id?: string): void {
    (id ? reload(id) : reloadAll()).catch((error) => {
      log.debug(`Could not refresh shops: ${messageOf(error)}`);
      // The news comes only once, and without it this process would go on with old secrets and role rules.
      clearTimeout(retry);
      retry = setTimeout(follow, SECOND).unref();
    });
  }

  database.onShopChanged(follow);
  await reloadAll();

  return {
    get: (id) => (entries.get(id)?.damage ? undefined : entries.get(id)?.shop),
    all: () => [...entries.values()].flatMap(({ shop, damage }) => (damage ? [] : [shop])),
    entry: (id) => entries.get(id),
    entries: () => [...entries.values()],
    ofServer: (serverId) => [...entries.values()].find(({ shop }) => shop.serverId === serverId),
    register,
    reload,
    async edit<T>(id: string, change: (settings: Settings) => T): Promise<T> {
      let result!: T;
      await register(id, async (db, document) => {
        const low = lowdbOn(document, vault, () => hasGivenRoles(db, id));
        await low.read();
        await low.update((settings) => {
          result = change(settings);
        });
      });
      return result;
    },
  };
}

async function hasGivenRoles(db: Ledger, id: string): Promise<boolean> {
  const row = await findRows(db, "justified_roles", { shop_id: id }, { limit: 1 });
  return row.length > 0;
}

function lowdbOn(document: Document, vault: Vault, mustExist: () => Promise<boolean>): Low<Settings> {
  const adapter = {
    async read(): Promise<Settings | null> {
      const text = await document.read();
      // A new shop has no settings yet. For one that has given roles, blank settings would take them all away.
      if (text === null && (await mustExist())) throw new DamagedSettings("it is missing");
      return text === null ? null : decodeSettings(refuseMisread(text), vault);
    },
    write: (settings: Settings): Promise<void> =>
      document.write(encodeSettings(settings, vault).replaceAll("\uFFFD", "\\ufffd")),
  };
  return new Low(adapter, defaultSettings());
}

/** We write the replacement character only as an escape, so a bare one stands for bytes that were not UTF-8. */
function refuseMisread(text: string): string {
  const line = text.split("\n").findIndex((each) => each.includes("\uFFFD")) + 1;
  if (line > 0) throw new DamagedSettings(`line ${line} is not UTF-8, so save it with that encoding`);
  return text;
}

function damageTo(document: Document, error: unknown): Problem {
  return {
    code: "settings-damaged",
    cause: `${document.location} cannot be read: ${messageOf(error)}. That shop is paused and its settings are left untouched.`,
    fix: "Correct it, or put back a copy from a backup. Shopbell reads it again every minute.",
  };
}
