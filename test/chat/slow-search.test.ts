import { expect, test } from "vitest";
import { suggestionsFor } from "../../src/chat/arguments.ts";
import { startWorld } from "../support/world.ts";

test("autocomplete offers nothing when its search never ends or fails", async () => {
  const world = await startWorld({ using: [] });
  const offered = (search: () => Promise<never>) =>
    suggestionsFor(world.services, world.home, { type: "text", description: "A name", search }, "steve");
  expect(await offered(() => new Promise(() => {}))).toEqual([]);
  expect(await offered(() => Promise.reject(new Error("The database is away")))).toEqual([]);
  expect(world.logs.join()).toContain("The database is away");
});
