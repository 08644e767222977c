import { CHORES } from "../../../src/app/chores.ts";
import { startWorld, type WorldOptions } from "../../support/world.ts";

/** A shop that sells Vaults as BuiltByBit's product 4, for a role. */
export async function startShop(options: WorldOptions = {}) {
  const world = await startWorld({ using: ["discord", "builtbybit"], ...options });
  const { builtbybit, server, seller } = world;
  builtbybit.addResource(4, "Vaults");
  const role = server.addRole({ name: "Vaults owner" });
  await seller.command("product add", { store: "builtbybit", id: "4" });
  await seller.command("role add", { product: "builtbybit:4", role: role.id });
  return Object.assign(world, {
    role,
    /** A member whose Discord is connected to this BuiltByBit account. They have not linked yet. */
    connected(account: number) {
      const member = server.addMember();
      builtbybit.addMember(account, `member${account}`, member.id);
      return member;
    },
    async chore(name: keyof typeof CHORES) {
      await world.idle();
      await CHORES[name].run(world.services);
      await world.idle();
    },
    async recheck() {
      await seller.command("role sync");
      await world.idle();
    },
    staffText: () => world.staffChannel.messages.map(({ text }) => text).join("\n"),
  });
}
