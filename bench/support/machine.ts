import { closeSync, fsyncSync, openSync, readFileSync, writeSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { scratchFolder } from "./cleanup.ts";
import { median } from "./timing.ts";

export function describeMachine(): string {
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? "an unknown processor"}`;
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB of memory`;
  const disk = `a disk that syncs a 4 KB write in ${syncMilliseconds().toFixed(2)} ms`;
  return `Measured on ${processor}, ${memory} and ${disk}, with ${type()} and Node ${process.versions.node}.`;
}

/** The wait for the disk decides how much a shared commit gains, so no intake figure can be read without it. */
function syncMilliseconds(): number {
  const file = openSync(join(scratchFolder(), "sync"), "w");
  const samples = Array.from({ length: 200 }, (_, n) => {
    const start = performance.now();
    writeSync(file, Buffer.alloc(4096, n), 0, 4096, 0);
    fsyncSync(file);
    return performance.now() - start;
  });
  closeSync(file);
  return median(samples);
}

/** Resident memory, now or at its highest. NaN once the process has ended, and on anything but Linux. */
export function megabytesOf(pid: number | undefined, when: "now" | "peak"): number {
  try {
    const line = when === "now" ? /^VmRSS:\s*(\d+)/m : /^VmHWM:\s*(\d+)/m;
    return (Number(line.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
  } catch {
    return Number.NaN;
  }
}
