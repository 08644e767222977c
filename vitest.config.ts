import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { LACKS } from "./test/support/lacks.ts";
import { reportSkips } from "./test/support/skip-reporter.ts";

const { TEST_DATABASE_URL, SHOPBELL_SPECS } = process.env;

const test = {
  setupFiles: ["test/support/setup.ts"],
  // Loading the bot and its libraries takes longer than most files' tests, so each worker does it once.
  isolate: false,
  restoreMocks: true,
  // Each world leaves much short-lived garbage.
  execArgv: ["--max-semi-space-size=64"],
  testTimeout: 90_000,
  hookTimeout: 60_000,
  expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 15 } },
};

const everything = { test: { ...test, name: "all", include: ["test/**/*.test.ts"] } };

// The commands and webhooks run a second time on PostgreSQL, since between them they use nearly every query.
const onPostgres = {
  test: {
    ...test,
    name: "postgres",
    include: [
      "test/{commands,customers,roles,sync,outbox}/*.test.ts",
      "test/web/webhooks.test.ts",
      "test/announcements/routes.test.ts",
    ],
    env: { TEST_DATABASE: "postgres" },
  },
};

/** These wait for real timeouts, which costs nothing while other files have work for the cores. */
class WaitersFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const waits = ({ moduleId }: TestSpecification) => Number(/\/test\/(faults|chat)\//.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => waits(b) - waits(a));
  }
}

const leftOut = [
  ...(TEST_DATABASE_URL ? [] : [{ what: "the second run of commands and webhooks", why: LACKS.postgres }]),
  ...(SHOPBELL_SPECS ? [] : [{ what: "the OpenAPI check of Discord requests", why: LACKS.specifications }]),
];

export default defineConfig({
  test: {
    // A worker waits for about half of its time.
    maxWorkers: Math.min(2 * availableParallelism(), 8),
    sequence: { sequencer: WaitersFirst },
    reporters: ["default", reportSkips(leftOut)],
    projects: TEST_DATABASE_URL ? [everything, onPostgres] : [everything],
  },
});
