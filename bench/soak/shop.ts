import type { Outside } from "../../test/support/outside.ts";
import { numberIn, type Plan, PRODUCTS } from "./plan.ts";
import type { Observed } from "./tally.ts";

export type SoakShop = Awaited<ReturnType<typeof setUpShop>>;

/** Sets the shop up through the running bot's commands, as its seller and buyers would. */
export async function setUpShop(outside: Outside, plan: Plan) {
  const { discord, server, polymart } = outside;
  await discord.connected();
  const seller = server.addMember({ staff: true });
  const forum = server.addChannel({ type: "forum" });
  await seller.command("announce add", { channel: forum.id, event: "version_process_failed" });
  for (const id of PRODUCTS) {
    polymart.addProduct({ id, title: `Plugin ${id}` });
    await seller.command("product add", { store: "polymart", id });
  }
  const unrelated = server.addRole().id;
  const roleNames = new Map([[unrelated, "unrelated"]]);
  for (const product of [...PRODUCTS, "any"]) {
    const role = server.addRole().id;
    roleNames.set(role, product);
    await seller.command("role add", { product, role });
  }
  const members = new Map([...plan.owned.keys()].map((user) => [user, server.addMember({ roleIds: [unrelated] })]));
  for (const [user, member] of members) {
    const url = (await member.command("link")).buttons.find((button) => button.url)?.url ?? "";
    await member.command("link", { token: polymart.approve(url, String(user)) });
  }

  const numbersIn = ({ messages }: { messages: { text: string }[] }) =>
    messages.flatMap(({ text }) => numberIn(text) ?? []);
  return {
    roleNames,
    look: (): Omit<Observed, "times"> => ({
      posts: {
        staff: numbersIn(outside.staffChannel),
        public: numbersIn(outside.publicChannel),
        forum: numbersIn(forum),
        slack: numbersIn(outside.slackChannel),
      },
      roles: new Map([...members].map(([user, { roleIds }]) => [user, roleIds.map((id) => roleNames.get(id) ?? id)])),
    }),
  };
}
