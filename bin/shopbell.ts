#!/usr/bin/env node
import { main } from "../src/cli/main.ts";

const code = await main(process.argv.slice(2), async () => (await import("../commands/index.ts")).commands);
// A request to a hung service must not keep a finished process alive.
process.stdout.write("", () => process.exit(code));
