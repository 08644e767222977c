import type { Place, Plan } from "./plan.ts";

export interface Observed {
  /** The event numbers in each channel, oldest first. */
  posts: Record<Place, number[]>;
  /** By event number: when it was first sent and first acknowledged. */
  times: Map<number, { sent: number; acknowledged: number }>;
  /** By Polymart user. A role is named after its product, or is `any` or `unrelated`. */
  roles: Map<number, string[]>;
  /** Roles taken from buyers of the listed products who still owned them, even if only for a moment. */
  takenInError: number;
  /** Wrong roles at moments in the middle of the run when the bot had nothing left to do. */
  wrongRolesMidway: number;
}

export type Tally = ReturnType<typeof tally>;

export function tally(plan: Plan, observed: Observed) {
  const { posts, times } = observed;
  const happenings = [...plan.webhooks, ...plan.waves.flatMap(({ deeds }) => deeds)];
  const [staff, open, forum, slack] = (["staff", "public", "forum", "slack"] as const).map((place) => {
    const due = new Set(happenings.filter(({ places }) => places.includes(place)).map(({ number }) => number));
    const seen = new Set(posts[place]);
    const missing = [...due].filter((number) => !seen.has(number));
    return { missing, extra: posts[place].length - (due.size - missing.length), late: overtaken([...seen], times) };
  }) as [Count, Count, Count, Count];
  const all = [staff, open, forum, slack];
  return {
    /** Events that are missing from at least one of their channels. */
    lost: new Set(all.flatMap(({ missing }) => missing)).size,
    /** Posts beyond those that were due, so an announced repeat counts too. */
    discordDoubles: staff.extra + open.extra + forum.extra,
    slackDoubles: slack.extra,
    outOfOrder: all.reduce((sum, { late }) => sum + late, 0),
    wrongRoles: wrongRoles(plan.owned, observed.roles),
    wrongRolesMidway: observed.wrongRolesMidway,
    takenInError: observed.takenInError,
  };
}

type Count = { missing: number[]; extra: number; late: number };

/** Counts the posts that came after an event which was not even sent until they had been acknowledged. */
function overtaken(numbers: number[], times: Observed["times"]) {
  let [latestSent, count] = [0, 0];
  for (const { sent, acknowledged } of numbers.flatMap((number) => times.get(number) ?? [])) {
    if (acknowledged < latestSent) count++;
    latestSent = Math.max(latestSent, sent);
  }
  return count;
}

export function wrongRoles(owned: Plan["owned"], roles: Observed["roles"]) {
  return [...owned].flatMap(([user, products]) => {
    const due = [...products, ...(products.size > 0 ? ["any"] : []), "unrelated"];
    const held = roles.get(user) ?? [];
    return [...due.filter((role) => !held.includes(role)), ...held.filter((role) => !due.includes(role))];
  }).length;
}

/** Slack has no way to refuse a second copy, so its doubles are reported but allowed. */
export function passes(tally: Tally) {
  return Object.values({ ...tally, slackDoubles: 0 }).every((count) => count === 0);
}
