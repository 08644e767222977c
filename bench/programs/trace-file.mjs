// Times one trace from opening the file to the report, in a process that has not warmed up.

import { open } from "node:fs/promises";
import { withServices } from "../../src/cli/io.ts";
import { traceFile } from "../../src/leaks/trace/trace.ts";

const [path] = process.argv.slice(2);

await withServices({ needsData: true }, async (services) => {
  const start = performance.now();
  const jar = await open(path);
  const file = { name: "plugin.jar", load: async () => jar };
  const { report } = await traceFile(services, services.shops.get("home"), file);
  process.send({ milliseconds: performance.now() - start, report });
  await jar.close();
});
process.disconnect();
