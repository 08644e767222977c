import { type ForkOptions, fork } from "node:child_process";
import { own } from "./cleanup.ts";

/** Starts one of bench/programs in plain Node, as the bot runs, and resolves to the first thing that it reports. */
export function startProgram<Report>(name: string, args: string[], options: ForkOptions = {}): Promise<Report> {
  const program = new URL(`../programs/${name}.mjs`, import.meta.url);
  const child = own(fork(program, args, { execArgv: [], env: {}, ...options }));
  return new Promise((resolve, reject) => {
    child.once("message", (report) => resolve(report as Report));
    child.once("close", (code) => reject(new Error(`The ${name} program ended with ${code}.`)));
  });
}
