import { open, readdir } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { zipOf } from "../support/jars.ts";
import { startWorld } from "../support/world.ts";
import { download, signedIn, WITH_PLACEHOLDERS } from "../web/dashboard/visitor.ts";

async function shopWithLeak() {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  await world.sell();
  const content = await zipOf({ "config.yml": `id: ${await download(world, "7")}` });
  const visitor = await signedIn(world);
  const inDiscord = async () => (await world.seller.command("trace", { file: { name: "a.jar", content } })).text;
  return { world, inDiscord, inDashboard: () => visitor.upload(content) };
}

test("an upload is traced without the temporary folder, and leaves nothing beside the data", async () => {
  const { world, inDiscord, inDashboard } = await shopWithLeak();
  vi.stubEnv("TMPDIR", join(world.folder, "missing"));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await inDiscord()).toContain("Traced to a buyer");
  expect((await inDashboard()).words).toContain("Traced to a buyer");
  expect((await readdir(world.folder, { recursive: true })).filter((name) => name.includes("upload"))).toEqual([]);
});

test("with no room for an upload, /trace still works and the dashboard names the cause", async () => {
  const { world, inDiscord, inDashboard } = await shopWithLeak();
  const anyFile = await open(join(world.folder, "any"), "w");
  await anyFile.close();
  const full = Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
  vi.spyOn(Object.getPrototypeOf(anyFile), "appendFile").mockRejectedValue(full);
  expect(await inDiscord()).toContain("Traced to a buyer");
  expect(await inDashboard()).toMatchObject({ status: 507, words: expect.stringContaining("no free disk space") });
});
