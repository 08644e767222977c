import { defineConfig } from "vitest/config";

const test = {
  setupFiles: ["test/support/setup.ts"],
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

export default defineConfig({
  test: { maxWorkers: 2, projects: process.env.TEST_DATABASE_URL ? [everything, onPostgres] : [everything] },
});
