#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { main } from "../src/cli/main.ts";

// V8 otherwise lets garbage grow to four times the live heap, which in a long import is more than a small plan has.
setFlagsFromString("--heap-growing-percent=50");

const code = await main(process.argv.slice(2), async () => (await import("../commands/index.ts")).commands);
// A request to a hung service must not keep a finished process alive.
process.stdout.write("", () => process.exit(code));
