import fc from "fast-check";
import { expect, test } from "vitest";
import { seconds } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

const two = fc.integer({ min: 0, max: 1 });
const step = fc.oneof(
  {
    weight: 3,
    // Few distinct values, so that repeats, ties and late arrivals are common.
    arbitrary: fc.record({
      kind: fc.constantFrom("purchase", "purchase", "refund"),
      user: two,
      product: fc.constantFrom("1", "2"),
      at: fc.nat(4),
      copy: two,
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({ kind: fc.constantFrom("link", "link", "unlink", "rejoin"), user: two, member: two }),
  },
);

test("for any order and repetition of purchases, refunds, links and rejoins, the roles equal a simple model's", async () => {
  // No API key and no staff channel: roles follow from the steps alone, and no time goes on posts.
  const world = await startWorld({ using: ["webhooks", "discord"], env: { DISCORD_STAFF_CHANNEL_ID: undefined } });
  const roles: Record<string, string> = {
    1: (await world.sell("1")).id,
    2: (await world.sell("2")).id,
    any: world.server.addRole().id,
  };
  await world.seller.command("role add", { product: "any", role: roles.any });
  const start = seconds(-1000);
  let [run, earned] = [0, 0];

  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 14 }), async (steps) => {
      const userId = (user: number) => `${run}0${user}`;
      run++;
      const members = [world.server.addMember(), world.server.addMember()];
      const links = new Map<number, number>();
      for (const step of steps) {
        if ("product" in step) {
          const nonce = `${run} ${JSON.stringify(step)}`;
          await world.send.polymart(step.kind, {
            user: userId(step.user),
            product: step.product,
            time: start + step.at,
            nonce,
          });
        } else if (step.kind === "link") {
          await world.link(members[step.member], userId(step.user));
          if (!links.has(step.member) && ![...links.values()].includes(step.user)) links.set(step.member, step.user);
        } else if (step.kind === "unlink") {
          await members[step.member].command("unlink");
          links.delete(step.member);
        } else {
          members[step.member].leave();
          members[step.member].rejoin();
        }
      }
      const expected = members.map((_, member) => {
        const last = (kind: string, product: string) =>
          Math.max(
            -1,
            ...steps.flatMap((s) =>
              "product" in s && s.kind === kind && s.product === product && s.user === links.get(member) ? [s.at] : [],
            ),
          );
        const owned = ["1", "2"].filter((product) => last("purchase", product) > last("refund", product));
        return [...owned, ...(owned.length > 0 ? ["any"] : [])].map((product) => roles[product]).sort();
      });
      earned += expected.flat().length;
      await world.idle();
      await expect.poll(() => members.map(({ roleIds }) => roleIds.sort())).toEqual(expected);
    }),
    { numRuns: 40 },
  );
  expect(earned).toBeGreaterThan(30);
}, 180_000);
