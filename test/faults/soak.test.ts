import { expect, test } from "vitest";
import { makePlan, type Place } from "../../bench/soak/plan.ts";
import { runSoak } from "../../bench/soak/run.ts";
import { type Observed, passes, tally } from "../../bench/soak/tally.ts";

const CLEAN = {
  lost: 0,
  discordDoubles: 0,
  slackDoubles: 0,
  outOfOrder: 0,
  wrongRoles: 0,
  wrongRolesMidway: 0,
  takenInError: 0,
};
const SLOW = { timeout: 240_000 };
const soak = (options: Pick<Parameters<typeof runSoak>[0], "events" | "kills" | "sabotage">) =>
  runSoak({ seed: 1, waves: 0, windowMs: 200, database: {}, signal: AbortSignal.timeout(200_000), ...options });

test("a short soak loses nothing, repeats nothing and leaves every role right", SLOW, async () => {
  const { tally, ran } = await soak({ events: 150, kills: 4 });
  expect(ran).toMatchObject({ finished: true, kills: 4, acknowledged: ran.webhooks });
  expect(ran.killsBeforeAnswer).toBeGreaterThan(0);
  expect(tally).toEqual(CLEAN);
});

test("the soak counts what goes wrong when the services are rigged against the bot", SLOW, async () => {
  const { tally } = await soak({
    events: 50,
    kills: 0,
    sabotage({ discord, slack, server, publicChannel, staffChannel, slackChannel }, { roleNames }) {
      publicChannel.deny("Send Messages");
      for (const id of roleNames.keys()) server.deleteRole(id);
      discord.nonceWindowMs = 0;
      slack.scopes.delete("channels:history");
      const everyTenth = (posts: unknown[]) => (posts.length % 10 === 9 ? "drop-after" : undefined);
      discord.fault = ({ path }) =>
        path.endsWith(`${staffChannel.id}/messages`) ? everyTenth(staffChannel.messages) : undefined;
      slack.fault = (method) => (method === "chat.postMessage" ? everyTenth(slackChannel.messages) : undefined);
    },
  });
  for (const count of ["lost", "discordDoubles", "slackDoubles", "wrongRoles", "wrongRolesMidway"] as const)
    expect(tally[count], count).toBeGreaterThan(0);
  expect(passes(tally)).toBe(false);
});

test("each fault in an otherwise perfect record is counted exactly once", () => {
  const plan = makePlan(1, 500, 2);
  const deeds = plan.waves.flatMap((wave) => wave.deeds);
  const dueIn = (place: Place) =>
    [...deeds, ...plan.webhooks].filter(({ places }) => places.includes(place)).map(({ number }) => number);
  function after(change: (observed: Observed) => unknown) {
    const observed: Observed = {
      posts: { staff: dueIn("staff"), public: dueIn("public"), forum: dueIn("forum"), slack: dueIn("slack") },
      takenInError: 0,
      wrongRolesMidway: 0,
      times: new Map(plan.webhooks.map(({ number }) => [number, { sent: number, acknowledged: number + 0.5 }])),
      roles: new Map([...plan.owned].map(([user, has]) => [user, [...has, "unrelated", ...(has.size ? ["any"] : [])]])),
    };
    change(observed);
    return tally(plan, observed);
  }
  expect(after(() => {})).toEqual(CLEAN);
  expect(after(({ posts }) => posts.forum.pop())).toEqual({ ...CLEAN, lost: 1 });
  expect(after(({ posts }) => posts.public.push(...posts.public.slice(0, 1)))).toEqual({ ...CLEAN, discordDoubles: 1 });
  expect(after(({ posts }) => posts.slack.push(...posts.slack.slice(-1)))).toEqual({ ...CLEAN, slackDoubles: 1 });
  expect(after(({ posts }) => posts.staff.push(...posts.staff.splice(deeds.length, 1)))).toEqual({
    ...CLEAN,
    outOfOrder: 1,
  });
  expect(after(({ posts }) => posts.staff.shift())).toEqual({ ...CLEAN, lost: 1 });
  expect(passes(after((observed) => observed.takenInError++))).toBe(false);
  expect(after(({ roles }) => roles.get(1)?.pop())).toEqual({ ...CLEAN, wrongRoles: 1 });
  expect(after(({ roles }) => roles.get(1)?.push("unearned"))).toEqual({ ...CLEAN, wrongRoles: 1 });
});
