import { digest } from "../../base/digest.ts";
import type { Answer } from "../client.ts";
import { fullId } from "../products.ts";
import type { ListedRelease, ListingHints, ReleaseList, ReleaseLists } from "../release-lists.ts";
import { readTime } from "../times.ts";
import type { App, AppVersion, PatchKitApps } from "./apps.ts";
import { branchOfApp, systemOf } from "./names.ts";

/** An idle game costs this many requests a round, however many apps it has: they take turns. */
const APPS_A_ROUND = 2;
const NEWEST = 50;
const UNKNOWN_SECRET = "PatchKit does not know one of this game's app secrets. Remove the game and add it again.";

interface Memo {
  turn: number;
  /** By build. `last` is a digest of the app's last list, and `problem` is why there was none. */
  apps: Record<string, { app?: App; last?: string; problem?: string }>;
}

type Look = Answer<{ list: ReleaseList }>;

export async function listGameReleases(
  api: PatchKitApps,
  secrets: string[],
  hints: ListingHints,
): Promise<Answer<ReleaseLists>> {
  if (secrets.length === 0) return { status: "no" };
  const before: Memo = hints.memo ? JSON.parse(hints.memo) : { turn: 0, apps: {} };
  const builds = secrets.map((secret) => ({ secret, build: digest(secret).slice(0, 16) }));
  const apps = Object.fromEntries(builds.map(({ build }) => [build, { ...before.apps[build] }]));
  const turn = before.turn % builds.length;
  let changed = hints.thorough || builds.some(({ build }) => !before.apps[build]);

  const looks: Look[] = [];
  for (const { secret, build } of [...builds.slice(turn), ...builds.slice(0, turn)]) {
    if (looks.length === APPS_A_ROUND && !changed) break;
    const look = await lookAt(api, secret, build, apps, hints);
    // The other apps would fare no better.
    if (look.status === "unclear" && look.afterMs !== undefined) return look;
    const last = look.status === "yes" ? digest(JSON.stringify(look.list)) : undefined;
    changed ||= last !== before.apps[build]?.last;
    apps[build] = { app: apps[build]?.app, last, problem: problemOf(look) };
    looks.push(look);
  }

  const lists = looks.flatMap((look) => (look.status === "yes" ? [look.list] : []));
  const whole = looks.length === builds.length;
  if (whole && lists.length === 0)
    return looks.find((look) => look.status === "unclear") ?? { status: "unauthorized", reason: UNKNOWN_SECRET };
  return {
    status: "yes",
    lists: whole ? lists : undefined,
    problem: Object.values(apps).find(({ problem }) => problem)?.problem,
    memo: JSON.stringify({ turn: turn + APPS_A_ROUND, apps } satisfies Memo),
  };
}

function problemOf(look: Look): string | undefined {
  if (look.status === "yes") return undefined;
  return look.status === "no" ? UNKNOWN_SECRET : look.reason;
}

/** An app's name and system are asked for once, and kept in `apps`. */
async function lookAt(
  api: PatchKitApps,
  secret: string,
  build: string,
  apps: Memo["apps"],
  { group, url }: ListingHints,
): Promise<Look> {
  const known = apps[build]?.app;
  const found = known ? ({ status: "yes", reply: known } as const) : await api.app(secret);
  if (found.status !== "yes") return found;
  const app = found.reply;
  apps[build] = { app };
  const versions = await api.versions(secret);
  if (versions.status !== "yes") return versions;

  const branch = branchOfApp({ ...app, group });
  const named = { "app.name": app.name, "app.display_name": app.displayName, "app.group_name": group };
  // The product's address is the launcher of its releases, which is of no use to a tester.
  const launcher = branch ? undefined : url;
  const published = versions.reply.filter(isPublished).sort((a, b) => Number(b.id) - Number(a.id));
  const releases = published.slice(0, NEWEST).map((version) => toRelease(version, branch, launcher, named));
  const channel = { product: fullId("patchkit", app.name), build, system: systemOf(app.platform, app.name) };
  return { status: "yes", list: { channel, releases, complete: published.length <= NEWEST } };
}

function isPublished({ published, draft, pending_publish }: AppVersion): boolean {
  return published ?? !(draft || pending_publish);
}

function toRelease(
  { id, label, changelog, publish_date }: AppVersion,
  branch: string | undefined,
  url: string | undefined,
  app: Record<string, string | undefined>,
): ListedRelease {
  const publishedAt = readTime(publish_date, Date.now());
  const variables = Object.entries({
    ...app,
    "app.download_url": url,
    "version.published_at": publishedAt && new Date(publishedAt).toISOString(),
  });
  return {
    version: { id, label, branch, changelog, publishedAt, url },
    ready: true,
    variables: Object.fromEntries(variables.flatMap(([name, value]) => (value ? [[name, value]] : []))),
  };
}
