import { execFile } from "node:child_process";
import { symlink, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { scratchFolder } from "./support/jars.ts";

/** Runs these tests under the project's own configuration, and returns the last line that is printed. */
async function lastLine(tests: string, env: Record<string, string>) {
  const root = await scratchFolder();
  await symlink(resolve("node_modules"), join(root, "node_modules"), "junction");
  const from = (path: string) => JSON.stringify(resolve(path));
  await writeFile(
    join(root, "vitest.config.mjs"),
    `import real from ${from("vitest.config.ts")};
    export default { cacheDir: "cache", test: { reporters: real.test.reporters } };`,
  );
  await writeFile(
    join(root, "some.test.js"),
    `import { describe, test } from "vitest";
    import { skipAllIf, testUnless } from ${from("test/support/skips.ts")};
    const fail = () => { throw new Error("This must not run."); };
    ${tests}`,
  );
  const { stdout } = await promisify(execFile)(process.execPath, [resolve("node_modules/vitest/vitest.mjs"), "run"], {
    cwd: root,
    env: { PATH: process.env.PATH, NO_COLOR: "1", ...env },
  });
  return stdout.trim().split("\n").at(-1);
}

test("a run ends with what was skipped and why, checks that are no tests included", async () => {
  const tests = `
    testUnless("no PostgreSQL (set TEST_DATABASE_URL)").each([1, 2])("each %i", fail);
    describe("all", () => { skipAllIf("no JDK"); test("one", fail); });
    test.skip("unexplained", fail);
    testUnless(false)("runs", () => {});`;
  expect(await lastLine(tests, {})).toBe(
    "Skipped 1 test: no JDK; " +
      "2 tests and the second run of commands and webhooks: no PostgreSQL (set TEST_DATABASE_URL); " +
      "1 test: no reason given (a filter, or a failure before them); " +
      "the OpenAPI check of Discord requests: no specifications (set SHOPBELL_SPECS).",
  );
});

test("a run that skipped nothing says so", async () => {
  const tests = `describe("all", () => { skipAllIf(false); testUnless(false)("runs", () => {}); });`;
  expect(await lastLine(tests, { TEST_DATABASE_URL: "set", SHOPBELL_SPECS: "set" })).toBe("Nothing was skipped.");
});
