import { DAY } from "../../src/base/clock.ts";
import type { Outside } from "../../test/support/outside.ts";
import { numberIn, type Plan, PRODUCTS } from "./plan.ts";
import type { Observed } from "./tally.ts";
import { LISTED_PRODUCTS, ownersAt } from "./waves.ts";

export type SoakShop = Awaited<ReturnType<typeof setUpShop>>;

/** Sets the shop up through the running bot's commands, as its seller and buyers would. */
export async function setUpShop(outside: Outside, plan: Plan) {
  const { discord, server, polymart } = outside;
  await discord.connected();
  const seller = server.addMember({ staff: true });
  const forum = server.addChannel({ type: "forum" });
  await seller.command("announce add", { channel: forum.id, event: "version_process_failed" });
  polymart.addApiKey("key-of-another-team", PRODUCTS);
  for (const user of plan.owned.keys()) polymart.addUser(String(user), `buyer${user}`);
  for (const { user, product } of ownersAt("start", plan.waves))
    polymart.purchase(String(user), product, { time: Date.now() - 2 * DAY });
  const products = plan.waves.length > 0 ? [...PRODUCTS, ...LISTED_PRODUCTS] : PRODUCTS;
  for (const id of products) {
    polymart.addProduct({ id, title: `${PRODUCTS.includes(id) ? "Plugin" : "Listed"} ${id}` });
    await seller.command("product add", { store: "polymart", id });
  }
  const unrelated = server.addRole().id;
  const roleNames = new Map([[unrelated, "unrelated"]]);
  for (const product of [...products, "any"]) {
    const role = server.addRole().id;
    roleNames.set(role, product);
    await seller.command("role add", { product, role });
  }
  const members = new Map([...plan.owned.keys()].map((user) => [user, server.addMember({ roleIds: [unrelated] })]));
  for (const [user, member] of members) {
    const url = (await member.command("link")).buttons.find((button) => button.url)?.url ?? "";
    await member.command("link", { token: polymart.approve(url, String(user)) });
  }

  const mustKeep = new Set([...ownersAt("start", plan.waves), ...ownersAt("end", plan.waves)].map(({ user }) => user));
  let takenInError = 0;
  discord.on("role", ({ memberId, held }) => {
    if (!held && [...mustKeep].some((user) => members.get(user)?.id === memberId)) takenInError++;
  });

  const numbersIn = ({ messages }: { messages: { text: string }[] }) =>
    messages.flatMap(({ text }) => numberIn(text) ?? []);
  return {
    roleNames,
    /** The buyers from whom no role may be taken. */
    mustKeep,
    /** A kill may swallow the answer, so nobody waits for it. */
    askAsSeller: (command: string) => void seller.command(command).catch(() => {}),
    look: (): Omit<Observed, "times" | "wrongRolesMidway"> => ({
      takenInError,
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
