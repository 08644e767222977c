import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SHOP_TABLES } from "../src/storage/tables.ts";

const sources = ["src", "commands", "bin"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((path) => `${root}/${path}`.replaceAll("\\", "/")))
  .filter((path) => path.endsWith(".ts"))
  .map((path) => ({ path, folder: path.split("/")[1], text: readFileSync(path, "utf8") }));

/** Captures the table, or nothing if it is not written out. */
const WRITE =
  /(?:\.(?:insertInto|updateTable|deleteFrom)\(|\b(?:insertNew|insertRows|addUp|updateRows|deleteRows|upsert)\(\s*[\w.]+,)\s*(?:"(\w+)")?/g;

test("each table is written by one folder", () => {
  const writers = new Map<string, Set<string>>();
  // Storage alone works on the ledger as a whole: it migrates it, restores it and drops a shop from it.
  for (const { path, folder, text } of sources.filter(({ folder }) => folder !== "storage")) {
    for (const [, table] of text.matchAll(WRITE)) {
      expect(table, `${path} writes to a table that it does not name`).toBeDefined();
      writers.set(table, (writers.get(table) ?? new Set()).add(folder));
    }
  }
  for (const table of SHOP_TABLES.filter((name) => name !== "shop_settings"))
    expect([...(writers.get(table) ?? [])], table).toHaveLength(1);
});

test("few files outside the marketplaces' own folders name one", () => {
  const naming = sources
    .filter(({ path }) => !/^src\/(marketplaces\/|leaks\/|storage\/migrations\/|cli\/demo)/.test(path))
    .filter(({ text }) => /polymart|patchkit/i.test(text))
    .map(({ path }) => path);
  expect(naming.length, naming.join(", ")).toBeLessThanOrEqual(10);
});

test("three files at most name BuiltByBit, outside its own folder and the leaks", () => {
  const naming = sources
    .filter(({ path, text }) => !/^src\/(marketplaces\/builtbybit|leaks)\//.test(path) && /built.?by.?bit/i.test(text))
    .map(({ path }) => path);
  expect(naming).toContain("src/marketplaces/index.ts");
  expect(naming.length, naming.join(", ")).toBeLessThanOrEqual(3);
});

test("the linter's order of folders is the documented one, and covers every folder", () => {
  const documented = [...readFileSync("docs/architecture.md", "utf8").matchAll(/^\| `src\/([\w.]+)\/?` /gm)];
  const linted = JSON.parse(readFileSync("biome.json", "utf8")).overrides.map(
    ({ includes }) => includes[0].split("/")[1],
  );
  expect(linted).toEqual(documented.map(([, folder]) => folder));
  expect(linted.toSorted()).toEqual(readdirSync("src").sort());
});
