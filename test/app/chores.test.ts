import { expect, test, vi } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { startWorld } from "../support/world.ts";

test("the bot begins each chore by itself, but for those that are turned off", async () => {
  const runs = Object.entries(CHORES).map(([name, chore]) => ({ name, spy: vi.spyOn(chore, "run") }));
  await startWorld({ chores: true });
  const notBegun = () => runs.filter(({ spy }) => spy.mock.calls.length === 0).map(({ name }) => name);
  await expect.poll(notBegun).toEqual(["poll", "import"]);
});
