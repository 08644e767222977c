import { followLists, LISTS_LAG } from "../../announcements/follow-lists.ts";
import { digest } from "../../base/digest.ts";
import type { ReleaseEvent } from "../../marketplaces/events.ts";
import { marketplaceOf, RELEASE_EVENTS } from "../../marketplaces/index.ts";
import { ownId } from "../../marketplaces/products.ts";
import type { ListedRelease, ReleaseList } from "../../marketplaces/release-lists.ts";
import { COLORS } from "../../messages/card.ts";
import { rich } from "../../messages/text/rich.ts";
import { tellStaff } from "../../outbox/enqueue.ts";
import { appsElsewhere } from "../../shops/games.ts";
import { learnProducts, productOf } from "../../shops/products.ts";
import type { ShopProduct } from "../../shops/settings.ts";
import type { Shop } from "../../shops/shop.ts";
import { readState, writeState } from "../../shops/state.ts";
import { inShop } from "../../shops/transaction.ts";
import type { Look, Looking } from "./look.ts";
import { newsIn } from "./news.ts";

/** Turns the releases that are new in the marketplace's lists into events, and lets `/latest` follow the lists. */
export const lookAtReleases: Look = async (looking) => {
  const { services, shop, product, client, found } = looking;
  const { db, clock } = services;
  if (!client.listReleases) return undefined;
  const before = await readState(db, shop.id, `releases:${product.id}`);
  // What a webhook told of may have been withdrawn before any list showed it.
  const heardAt = (await readState(db, shop.id, `webhook:${product.id}`)) ?? 0;
  const thorough = !before || heardAt + LISTS_LAG >= before.comparedAt;
  const { group, url } = product;
  const answer = await client.listReleases(product.id, { group, url, memo: before?.memo, thorough });
  if (answer.status === "no") return undefined;
  if (answer.status !== "yes") return answer;

  const { lists, memo, problem } = answer;
  const outcome = problem ? { reason: problem } : "ok";
  const content = digest(JSON.stringify(lists ?? []));
  if (before && (!lists || (content === before.content && !thorough))) {
    if (memo !== before.memo) await writeState(db, shop.id, `releases:${product.id}`, { ...before, memo });
    return outcome;
  }

  const titled = await withTitle(looking);
  const now = clock();
  const compared = (lists ?? []).map((list) => ({ list, ...newsIn(list, before?.lists[buildOf(list)], now) }));
  const skipped = compared.flatMap((each) => each.skipped);
  const unannounced = new Set([...skipped, ...compared.flatMap((each) => each.history)]);
  await inShop(services, shop, async (tx) => {
    const unheard = await followLists(tx, product.id, { lists: lists ?? [], whole: !problem, unannounced });
    const missed = unheard.filter((release) => skipped.includes(release));
    if (missed.length === 0) return;
    const labels = missed.map(({ version }) => (version.label ?? version.id).slice(0, 40)).join(", ");
    await tellStaff(tx, {
      title: "Some releases were not announced",
      color: COLORS.quiet,
      body: rich`Many releases of **${titled.title}** came out since Shopbell last looked, so it announces only the newest. It left out ${labels}.`,
    });
  });

  // The events are stored before they count as seen. After a crash in between, their keys show them to be repeats.
  const queues = compared.map(({ list, announce }) =>
    announce.map((each) => eventOf(shop, titled, lists ?? [], list, each, now)),
  );
  await found(inOrder(queues));
  const seen = Object.fromEntries(compared.map((each) => [buildOf(each.list), each.seen]));
  const state = { lists: { ...before?.lists, ...seen }, content, comparedAt: now, memo };
  await writeState(db, shop.id, `releases:${product.id}`, state);
  return outcome;
};

/** A product that was added while its marketplace was down has no title yet, and no webhook may ever bring one. */
async function withTitle({ services, shop, product, client }: Looking): Promise<ShopProduct> {
  const id = ownId(product.id);
  const found = product.title === `Product ${id}` ? await client.findProduct({ id }) : undefined;
  const current = services.shops.get(shop.id);
  if (found?.status !== "ok" || !current || !productOf(current, product.id)) return product;
  await learnProducts(services, current, [found.product]);
  return { ...product, ...found.product };
}

const buildOf = (list: ReleaseList): string => list.channel?.build ?? "";

/** Merges the builds' events by time. Within one build, the list's own order is surer. */
function inOrder(queues: ReleaseEvent[][]): ReleaseEvent[] {
  return queues
    .flatMap((queue) => {
      let at = 0;
      return queue.map((event) => {
        at = Math.max(at, event.occurredAt);
        return { event, at };
      });
    })
    .sort((a, b) => a.at - b.at)
    .map(({ event }) => event);
}

function eventOf(
  shop: Shop,
  { publicKey: _key, group: _group, ...product }: ShopProduct,
  lists: ReleaseList[],
  list: ReleaseList,
  release: ListedRelease,
  now: number,
): ReleaseEvent {
  const { id: store, events } = marketplaceOf(product.id);
  const { version, variables = {} } = release;
  const onBranch = (each: ListedRelease): boolean => each.ready && each.version.branch === version.branch;
  const previous = list.releases.slice(list.releases.indexOf(release) + 1).find(onBranch)?.version;
  const own = lists.filter(({ releases }) => releases.length === 0 || releases.some(onBranch)).length;
  const builds = own + appsElsewhere(shop, product.id, version.branch);
  return {
    kind: RELEASE_EVENTS.find((kind) => kind in events),
    key: `${store}:listed:${digest(JSON.stringify([product.id, buildOf(list), version.id]))}`,
    store,
    occurredAt: version.publishedAt ?? now,
    test: false,
    polled: true,
    product,
    version,
    previous: previous && { ...previous, changelog: undefined },
    channel: list.channel && { ...list.channel, builds },
    variables,
  } as ReleaseEvent;
}
