import { DAY, HOUR, MINUTE, SECOND } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import { messageOf } from "../base/problem.ts";
import { pause } from "../base/wait.ts";
import { pruneAttempts } from "../customers/allowances.ts";
import { BODY_DAYS, pruneEvents } from "../intake/history.ts";
import { announceDueReleases } from "../intake/releases.ts";
import { pruneDeliveries } from "../outbox/history.ts";
import { tendRoles } from "../roles/tend.ts";
import type { Services } from "../services.ts";
import { deleteAbandonedShops } from "../shops/servers.ts";
import type { Shop } from "../shops/shop.ts";
import { inBackground } from "../shops/shop.ts";
import { readState } from "../shops/state.ts";
import { completeLinks } from "../sync/members.ts";
import { pollShop } from "../sync/poll/round.ts";
import { settleProvisional } from "../sync/provisional.ts";
import { recheck } from "../sync/recheck.ts";
import { pruneSignIns } from "../web/sign-ins.ts";

interface Chore {
  /** The pause between two runs. Zero turns the chore off. */
  every: number | ((config: Config) => number);
  run(services: Services): Promise<void>;
}

/** Leaves the first moments to what was waiting, and spares the marketplaces if the process keeps restarting. */
const SETTLING_IN_MS = 15_000;
const SHOPS_AT_ONCE = 3;

/** The periodic work, which one process does for all. */
export const CHORES = {
  settle: {
    every: MINUTE,
    run: (services) =>
      eachShop(services, async (shop) => {
        await settleProvisional(services, inBackground(shop));
        await completeLinks(services, inBackground(shop));
      }),
  },
  recheck: {
    every: MINUTE,
    run: (services) =>
      eachShop(services, async (shop) => {
        const due = (await readState(services.db, shop.id, "recheck-due")) ?? 0;
        if (due <= services.clock()) await recheck(services, shop);
      }),
  },
  roles: { every: MINUTE, run: (services) => eachShop(services, (shop) => tendRoles(services, shop)) },
  poll: {
    // A timer overflows after 24 days, and would then fire at once.
    every: (config) => Math.min(config.POLL_SECONDS * SECOND, 24 * DAY),
    run: (services) => eachShop(services, (shop) => pollShop(services, shop)),
  },
  held: { every: MINUTE, run: announceDueReleases },
  tidy: {
    every: HOUR,
    async run(services) {
      const { db, clock, stopping } = services;
      await pruneEvents(db, clock(), stopping);
      await pruneDeliveries(db, clock() - BODY_DAYS * DAY, stopping);
      await pruneAttempts(db, clock());
      await pruneSignIns(db, clock());
      await deleteAbandonedShops(services);
    },
  },
} satisfies Record<string, Chore>;

/** Resolves once `services.stopping` is aborted and the chores in hand have ended. */
export async function runChores(services: Services): Promise<void> {
  const { stopping, log } = services;
  await pause(SETTLING_IN_MS, stopping);
  await Promise.all(
    Object.entries(CHORES).map(async ([name, chore]) => {
      const every = typeof chore.every === "number" ? chore.every : chore.every(services.config);
      while (every > 0 && !stopping.aborted) {
        await chore.run(services).catch((error) => log.error(`The ${name} chore will try again: ${messageOf(error)}`));
        await pause(every, stopping);
      }
    }),
  );
}

async function eachShop({ shops, stopping, log }: Services, work: (shop: Shop) => Promise<void>): Promise<void> {
  const queue = shops.all().filter((shop) => shop.removedAt === undefined);
  async function next(): Promise<void> {
    for (let shop = queue.shift(); shop && !stopping.aborted; shop = queue.shift()) {
      await work(shop).catch((error) => log.error(`A periodic check failed and will run again: ${messageOf(error)}`));
    }
  }
  await Promise.all(Array.from({ length: SHOPS_AT_ONCE }, next));
}
