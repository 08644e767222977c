import { expect, test } from "vitest";
import { releaseKey } from "../../src/customers/keys/claims.ts";
import { transfer } from "../../src/customers/transfer.ts";
import { startWorld } from "../support/world.ts";

test("a transfer and a released key take the roles even if the command that asked for them gets no further", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [old, heir, holder] = [await world.buyer("7", "1"), world.server.addMember(), world.server.addMember()];
  world.polymart.addLicense("1", "AbCd-Ef-GhIj");
  await holder.command("verify", { key: "AbCd-Ef-GhIj" });
  await world.idle();
  expect([old.roleIds, heir.roleIds, holder.roleIds]).toEqual([[role.id], [], [role.id]]);
  await transfer(world.services, world.home, old.id, heir.id, "operator");
  await releaseKey(world.services, world.home, "AbCd-Ef-GhIj", "operator");
  await world.idle();
  expect([old.roleIds, heir.roleIds, holder.roleIds]).toEqual([[], [role.id], []]);
});

test("a refunded buyer whose role Discord has yet to take is not among those who keep it", async () => {
  const world = await startWorld();
  const role = await world.sell("1");
  const [refunded, paying] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  world.discord.fault = ({ method }) => (method === "DELETE" ? "500" : undefined);
  await world.send.polymart("refund", { user: 7 });
  await world.idle();
  await world.seller.command("role remove", { product: "1", keep: true });
  expect(refunded.roleIds).toEqual([role.id]);
  world.discord.fault = undefined;
  await world.seller.command("role sync");
  expect([refunded.roleIds, paying.roleIds]).toEqual([[], [role.id]]);
});
