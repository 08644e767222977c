import type { Reporter, TestModule, Vitest } from "vitest/node";

/** A check that is no test of its own, so that Vitest cannot count it as skipped. */
export interface LeftOut {
  what: string;
  why: string;
}

const NO_REASON = "no reason given (a filter, or a failure before them)";

/** Ends a run with one line that says what was skipped and why. */
export function reportSkips(leftOut: LeftOut[]): Reporter {
  let vitest: Vitest;
  return {
    onInit(started) {
      vitest = started;
    },
    onTestRunEnd(modules) {
      vitest.logger.log(describeSkips(reasonsIn(modules), leftOut));
    },
  };
}

function reasonsIn(modules: readonly TestModule[]): string[] {
  return modules
    .flatMap((module) => [...module.children.allTests()].map((test) => test.result()))
    .flatMap((result) => (result.state === "skipped" ? (result.note ?? NO_REASON) : []));
}

function describeSkips(reasons: string[], leftOut: LeftOut[]): string {
  const parts = [...new Set([...reasons, ...leftOut.map(({ why }) => why)])].sort().map((reason) => {
    const count = reasons.filter((each) => each === reason).length;
    const tests = count === 0 ? [] : [count === 1 ? "1 test" : `${count} tests`];
    const others = leftOut.filter(({ why }) => why === reason).map(({ what }) => what);
    return `${[...tests, ...others].join(" and ")}: ${reason}`;
  });
  return parts.length === 0 ? "Nothing was skipped." : `Skipped ${parts.join("; ")}.`;
}
