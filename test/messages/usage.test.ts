import { expect, it } from "vitest";
import { usageOf } from "../../src/messages/interaction.ts";

const option = (name: string, required: boolean) => ({ name, required, type: "text" as const, description: "" });
const role = { name: "role", description: "", access: "staff" as const, actions: [] };

it("writes required options in angle brackets and optional ones in square brackets", () => {
  const options = [option("product", true), option("note", false)];
  expect(usageOf(role, { name: "add", description: "", options })).toBe("role add <product> [note]");
  expect(usageOf(role, { description: "", options: [] })).toBe("role");
});
