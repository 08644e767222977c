import { expect, test } from "vitest";
import { MINUTE } from "../../../src/base/clock.ts";
import { createSignInLink } from "../../../src/web/sign-ins.ts";
import { startWorld } from "../../support/world.ts";
import { visitorOf } from "./visitor.ts";

test("a page waits for an overdue check, so former staff read nothing after a pause", async () => {
  const world = await startWorld();
  const member = world.server.addMember({ staff: true });
  const visitor = visitorOf(world);
  await visitor.enter(await createSignInLink(world.services, "home", `discord:${member.id}`));
  expect((await visitor.get("/customers")).status).toBe(200);
  member.leave();
  world.pass(MINUTE);
  expect((await visitor.get("/customers")).status).toBe(401);
});
