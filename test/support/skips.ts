import { beforeEach, type TestContext, test } from "vitest";

/** What this machine lacks, in the words of the run's last line, or false if it lacks nothing. */
export type Lack = string | false;

/** Vitest's own `skipIf` keeps no reason. This is `test`, but skipped with one if something is lacking. */
export function testUnless(lack: Lack): typeof test {
  if (!lack) return test;
  return test.extend<object>({ lack: [({ skip }: TestContext) => skip(lack), { auto: true }] });
}

/** The same for every test of the `describe` that calls it. */
export function skipAllIf(lack: Lack): void {
  if (lack) beforeEach(({ skip }) => skip(lack));
}
