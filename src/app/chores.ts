import { DAY, HOUR, MINUTE, SECOND } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import { messageOf } from "../base/problem.ts";
import { pause, waitAtMost } from "../base/wait.ts";
import { pruneAttempts } from "../customers/allowances.ts";
import { completeDirectory } from "../customers/directory/listing.ts";
import { BODY_DAYS, pruneEvents } from "../intake/history.ts";
import { announceDueReleases } from "../intake/releases.ts";
import { pruneDeliveries } from "../outbox/history.ts";
import { tendRoles } from "../roles/tend.ts";
import type { Services } from "../services.ts";
import { listForNewKeys } from "../setup/own-products.ts";
import { watchStaffChannel } from "../setup/staff-channel.ts";
import { deleteAbandonedShops } from "../shops/servers.ts";
import type { Shop } from "../shops/shop.ts";
import { catchUp } from "../sync/catch-up.ts";
import { importBuyers } from "../sync/poll/buyers/lists.ts";
import { pollShop } from "../sync/poll/round.ts";
import { recheckIfDue } from "../sync/recheck.ts";
import { pruneSignIns } from "../web/sign-ins.ts";

interface Chore {
  /** The pause between two runs. Zero turns the chore off. */
  every: number | ((config: Config) => number);
  /** A round begins without waiting for the last, since its work leaves out a shop that is still at it. */
  overlaps?: boolean;
  run(services: Services): Promise<void>;
}

/** Leaves the first moments to what was waiting, and spares the marketplaces if the process keeps restarting. */
const SETTLING_IN_MS = 15_000;
const SHOPS_AT_ONCE = 3;
/** A shop that takes longer goes on by itself, so that no large one delays the others. */
const TURN_MS = 500;

/** The periodic work, which one process does for all. */
export const CHORES = {
  settle: {
    every: MINUTE,
    run: (services) => eachShop(services, (shop) => catchUp(services, shop)),
    overlaps: true,
  },
  products: { every: MINUTE, run: (services) => eachShop(services, (shop) => listForNewKeys(services, shop)) },
  staffChannels: {
    every: MINUTE,
    run: (services) => eachShop(services, (shop) => watchStaffChannel(services, shop)),
  },
  recheck: {
    every: MINUTE,
    run: (services) => eachShop(services, (shop) => recheckIfDue(services, shop)),
    overlaps: true,
  },
  roles: { every: MINUTE, run: (services) => eachShop(services, (shop) => tendRoles(services, shop)) },
  poll: {
    // A timer overflows after 24 days, and would then fire at once.
    every: (config) => Math.min(config.POLL_SECONDS * SECOND, 24 * DAY),
    run: (services) => eachShop(services, (shop) => pollShop(services, shop)),
    overlaps: true,
  },
  import: {
    every: (config) => (config.POLL_SECONDS > 0 ? MINUTE : 0),
    run: (services) => eachShop(services, (shop) => importBuyers(services, shop)),
    overlaps: true,
  },
  directory: {
    every: MINUTE,
    run: (services) => eachShop(services, async (shop) => void (await completeDirectory(services, shop))),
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
export async function runChores(services: Services, settlingInMs = SETTLING_IN_MS): Promise<void> {
  const { stopping, log } = services;
  await pause(settlingInMs, stopping);
  await Promise.all(
    Object.entries(CHORES).map(async ([name, chore]: [string, Chore]) => {
      const every = typeof chore.every === "number" ? chore.every : chore.every(services.config);
      const rounds = new Set<Promise<unknown>>();
      while (every > 0 && !stopping.aborted) {
        const round: Promise<unknown> = chore
          .run(services)
          .catch((error) => log.error(`The ${name} chore will try again: ${messageOf(error)}`))
          .finally(() => rounds.delete(round));
        rounds.add(round);
        if (!chore.overlaps) await round;
        await pause(every, stopping);
      }
      await Promise.all(rounds);
    }),
  );
}

async function eachShop({ shops, stopping, log }: Services, work: (shop: Shop) => Promise<void>): Promise<void> {
  const queue = shops.all().filter((shop) => shop.removedAt === undefined);
  const begun: Promise<void>[] = [];
  async function next(): Promise<void> {
    for (let shop = queue.shift(); shop && !stopping.aborted; shop = queue.shift()) {
      const turn = work(shop).catch((error) =>
        log.error(`A periodic check failed and will run again: ${messageOf(error)}`),
      );
      begun.push(turn);
      await waitAtMost(TURN_MS, turn);
    }
  }
  await Promise.all(Array.from({ length: SHOPS_AT_ONCE }, next));
  await Promise.all(begun);
}
