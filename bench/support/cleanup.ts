import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Outside, startOutside } from "../../test/support/outside.ts";

const children = new Set<ChildProcess>();
const folders: string[] = [];
const outsides: Outside[] = [];
const lastSteps: (() => Promise<void>)[] = [];

/** The child ends with the suite, however that ends. */
export function own<Child extends ChildProcess>(child: Child): Child {
  children.add(child);
  return child.once("exit", () => children.delete(child));
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "shopbell-bench-"));
  folders.push(folder);
  return folder;
}

/** Stand-ins and a data directory that last until the suite ends. */
export async function standIns(): Promise<Outside> {
  const outside = await startOutside();
  outsides.push(outside);
  folders.push(outside.folder);
  return outside;
}

export function afterSuite(step: () => Promise<void>): void {
  lastSteps.push(step);
}

/** Rejects if a bot sent anything that Discord or Slack would refuse. */
export async function cleanUp(): Promise<void> {
  const exits = [...children].map((child) => once(child, "exit"));
  discard();
  await Promise.all(exits);
  for (const step of lastSteps.splice(0).reverse()) await step();
  await Promise.all(outsides.splice(0).map((outside) => outside.close()));
}

function discard(): void {
  for (const child of children) child.kill("SIGKILL");
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

process.on("exit", discard);
