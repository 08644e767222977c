import { vi } from "vitest";
import { type Outside, startOutside } from "../support/outside.ts";

// The Discord servers and the marketplaces that the stored release knew. Its data refers to these values, and the
// order in which things are made here gives them their IDs.

export const SECRETS = {
  webhook: "stored-webhook-secret",
  placeholder: "stored-placeholder-secret",
  hmac: "stored hmac key",
  app: "0123456789abcdef0123456789abcdef",
  secondShop: "second-shops-webhook-secret",
  postgres: "the-secret-key-of-release-1",
};

export const KEYS = {
  linked: "LINKED-LICENSE-0007-AbCdEf",
  downloaded: "HOLDER-LICENSE-0010-GhIjKl",
  unrecorded: "LOOSE-LICENSE-0000-MnOpQr",
  erased: "ERASED-LICENSE-0013-StUvWx",
  player: "AAAA-1111-BBBB-2222",
  trusted: "CCCC-3333-DDDD-4444",
  blocked: "EEEE-5555-FFFF-6666",
};

/** Polymart user IDs. Each of them bought product 1. */
export const USERS = {
  linked: "7",
  refunded: "8",
  lapsed: "9",
  revoked: "11",
  leaker: "12",
  erased: "13",
  refunding: "14",
  held1: "15",
  held2: "16",
  held3: "17",
  linking: "18",
};

const OTHERS = ["keyHolder", "player", "trusted", "blocked", "granted", "queued"] as const;
const ROLES = ["anvil", "bellows", "game", "customer", "news", "second"] as const;

export type Person = keyof typeof USERS | (typeof OTHERS)[number];
export type RoleName = (typeof ROLES)[number];
export type Roles = Partial<Record<Person, RoleName[]>>;
export type Scene = Awaited<ReturnType<typeof startScene>>;

const FOUNDED = Date.UTC(2024, 0, 1);

const each = <Name extends string, Value>(names: readonly Name[], make: (name: Name) => Value) =>
  Object.fromEntries(names.map((name) => [name, make(name)])) as Record<Name, Value>;

/** Stand-ins whose IDs are the same in every run, with members who hold these roles. */
export async function startScene(held: Roles = {}) {
  // Discord's IDs hold the time and only rise, so the stand-in starts in the past and each thing gets its own second.
  vi.setSystemTime(FOUNDED);
  const outside = await startOutside().finally(() => vi.useRealTimers());
  const { discord, slack } = outside;
  let second = 0;
  function made<Thing>(make: () => Thing): Thing {
    const at = FOUNDED + ++second * 1000;
    discord.clock = () => at;
    return make();
  }
  const [home, other, gone] = [true, true, false].map((invited) => made(() => discord.addServer({ invited })));
  const channels = {
    ...each(["public", "betas", "sales", "welcome"], (name) => made(() => home.addChannel({ name }))),
    staff: made(() => home.addChannel({ name: "staff", private: true })),
    ...each(["otherPublic", "otherStaff"], (name) => made(() => other.addChannel({ name }))),
  };
  const roles = each(ROLES, (name) => made(() => (name === "second" ? other : home).addRole({ name }).id));
  const people = each([...(Object.keys(USERS) as Person[]), ...OTHERS], (name) =>
    made(() => home.addMember({ roleIds: held[name]?.map((role) => roles[role]) })),
  );
  const staff = made(() => home.addMember({ staff: true }));
  const otherStaff = made(() => other.addMember({ staff: true }));
  discord.clock = Date.now;

  const rolesOf = (member: { roleIds: string[] }) => ROLES.filter((role) => member.roleIds.includes(roles[role]));
  return {
    outside,
    servers: { home, other, gone },
    channels,
    slackReleases: slack.addChannel(),
    roles,
    people,
    staff,
    otherStaff,
    rolesOf,
    everyonesRoles: () => each(Object.keys(people) as Person[], (name) => rolesOf(people[name])),
    /** Whatever a shop can store is left out, so that the stored value has to do the work. */
    env: {
      DISCORD_TOKEN: discord.token,
      SLACK_BOT_TOKEN: slack.botToken,
      SLACK_SIGNING_SECRET: slack.signingSecret,
      SLACK_CHANNEL_ID: outside.slackChannel.id,
      // A later release would otherwise add announcements of its own finding.
      POLL_SECONDS: "0",
    },
  };
}

export function stockMarkets({ polymart, patchkit }: Outside, time: number) {
  polymart.addProduct({ id: "1", title: "Anvil" });
  polymart.addProduct({ id: "2", title: "Bellows" });
  for (const id of Object.values(USERS)) {
    polymart.addUser(id, `buyer${id}`);
    polymart.purchase(id, "1", { time });
  }
  polymart.addUser("10", "buyer10");
  polymart.purchase("10", "2", { time });
  polymart.addLicense("1", KEYS.linked, { userId: USERS.linked });
  polymart.addLicense("1", KEYS.erased, { userId: USERS.erased });
  polymart.addLicense("1", KEYS.unrecorded);
  polymart.addLicense("2", KEYS.downloaded, { userId: "10" });
  for (const key of [KEYS.player, KEYS.trusted, KEYS.blocked]) patchkit.addKey(SECRETS.app, key);
}
