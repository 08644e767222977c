import { type Call, type Reply, startStandIn } from "../marketplaces/stand-in.ts";

export type BuiltByBitStandIn = Awaited<ReturnType<typeof startBuiltByBit>>;

const TOKEN = "stand-in-builtbybit-token";
const SHARED_TOKEN = "stand-in-builtbybit-shared-token";
const SELLER = 900;
const PAGE = 20;

/** Times are Unix seconds. */
export interface License {
  license_id: number;
  purchaser_id: number;
  validated: boolean;
  permanent?: boolean;
  active: boolean;
  start_date: number;
  end_date: number;
  previous_end_date: number;
}

/** Each list is oldest first. */
interface Resource {
  title: string;
  author: number;
  licenses: License[];
  purchases: { purchase_id: number; purchaser_id: number; purchase_date: number; [field: string]: unknown }[];
  versions: { version_id: number; name: string; release_date: number; download_count: number; update_id?: number }[];
  updates: { update_id: number; title: string; message: string; update_date: number }[];
}

export const seconds = (ms = Date.now()) => Math.floor(ms / 1000);

const success = (data: unknown): Reply => ({ body: { result: "success", data } });
export const failure = (code: number, name: string): Reply => ({
  code,
  body: { result: "error", error: { code: name, message: "The request failed." } },
});
const NOT_FOUND = failure(404, "ContentNotFoundError");

/** BuiltByBit's API v1. A request's `action` is its path, such as `resources/4/licenses/members/7`. */
export async function startBuiltByBit() {
  const members = new Map<number, { username: string; discordId?: string }>([[SELLER, { username: "seller" }]]);
  const resources = new Map<number, Resource>();
  const options = {
    /** Which code says that no member has a Discord ID is unknown. */
    noMember: "ContentNotFoundError" as "ContentNotFoundError" | "MemberNotFound",
    /** The status with which every call fails while the seller's plan has lapsed. */
    lapsed: undefined as 401 | 403 | 402 | 404 | undefined,
    /** How another seller's licenses are refused is unknown. */
    foreign: 403 as 401 | 403 | 404,
  };
  let lastId = 1000;

  function resource(id: number | string): Resource {
    const found = resources.get(Number(id));
    if (!found) throw new Error(`The stand-in has no resource ${id}.`);
    return found;
  }

  function member(id: number | undefined, missing = NOT_FOUND): Reply {
    const found = members.get(id ?? 0);
    if (!found) return missing;
    const data = { member_id: id, username: found.username, join_date: 1_600_000_000, banned: false };
    // A bare number above 2^53, which JSON.stringify cannot write.
    const discord = found.discordId ? `,"discord_id":${found.discordId}` : "";
    const body = `{"result":"success","data":${JSON.stringify(data).slice(0, -1)}${discord}}}`;
    return { headers: { "content-type": "application/json" }, body };
  }

  function page(rows: unknown[], { page = "1", sort }: Call["params"]): Reply {
    if (sort || !/^[1-9]\d*$/.test(page)) return failure(400, "InvalidQueryError");
    return success(rows.toReversed().slice((Number(page) - 1) * PAGE, Number(page) * PAGE));
  }

  const summary = ([resource_id, { title, author }]: [number, Resource]) => ({
    resource_id,
    author_id: author,
    title,
    tag_line: `All about ${title}`,
    price: 9.99,
    currency: "USD",
  });

  function aboutResource([id = "", list, ...rest]: string[], params: Call["params"]): Reply {
    if (id === "owned") return page([...resources].filter(([, { author }]) => author === SELLER).map(summary), params);
    if (id === "collaborated") return page([], params);
    const found = resources.get(Number(id));
    if (!found) return NOT_FOUND;
    if (!list)
      return success({ ...summary([Number(id), found]), current_version_id: found.versions.at(-1)?.version_id ?? 0 });
    if (list !== "licenses" && list !== "purchases" && list !== "versions" && list !== "updates") return NOT_FOUND;
    if ((list === "licenses" || list === "purchases") && found.author !== SELLER)
      return options.foreign === 404 ? NOT_FOUND : failure(options.foreign, "InsufficientPermissionError");
    if (rest.length === 0) return page(found[list], params);
    let one: unknown;
    if (list === "licenses" && rest[0] === "members")
      one = found.licenses.findLast(({ purchaser_id }) => String(purchaser_id) === rest[1]);
    else if (rest[0] === "latest" && (list === "versions" || list === "updates")) one = found[list].at(-1);
    else one = found[list].find((row) => String(row[`${list.slice(0, -1)}_id`]) === rest[0]);
    return one ? success(one) : NOT_FOUND;
  }

  function answer({ method, action, params, headers }: Call): Reply {
    if (!headers.authorization) return failure(400, "HeaderMissingError");
    const [, kind, token] = /^(Private|Shared) (\S+)$/.exec(headers.authorization) ?? [];
    if (!kind) return failure(400, "HeaderMalformedError");
    if (token !== (kind === "Private" ? TOKEN : SHARED_TOKEN)) return failure(401, "TokenNotFoundError");
    if (options.lapsed) return failure(options.lapsed, "UpgradeExpiredError");
    if (method !== "GET") return failure(405, "MethodNotAllowedError");
    if (action === "health") return success("ok");
    if (kind === "Shared") return failure(403, "TokenTypeError");
    const [root, ...path] = action.split("/");
    if (root === "resources") return aboutResource(path, params);
    if (root !== "members") return NOT_FOUND;
    if (path[0] !== "discords") return member(path[0] === "self" ? SELLER : Number(path[0]));
    return member([...members].find(([, each]) => each.discordId === path[1])?.[0], failure(404, options.noMember));
  }

  /** Replaces the member's license. The result can be changed, as in BuiltByBit's panel. */
  function license(memberId: number | string, resourceId: number | string, more: Partial<License> = {}) {
    const [found, purchaser_id] = [resource(resourceId), Number(memberId)];
    if (!members.has(purchaser_id)) members.set(purchaser_id, { username: `member${memberId}` });
    const dates = { start_date: seconds() - 3600, end_date: 0, previous_end_date: 0 };
    const made = {
      license_id: ++lastId,
      purchaser_id,
      validated: true,
      permanent: true,
      active: true,
      ...dates,
      ...more,
    };
    found.licenses = [...found.licenses.filter((each) => each.purchaser_id !== purchaser_id), made];
    return made as License;
  }

  return Object.assign(await startStandIn("/v1", answer, { result: "success", data: "ok" }), {
    token: TOKEN,
    sharedToken: SHARED_TOKEN,
    options,
    resource,
    license,
    addResource(id: number | string, title: string, { mine = true } = {}) {
      const lists = { licenses: [], purchases: [], versions: [], updates: [] };
      resources.set(Number(id), { title, author: mine ? SELLER : SELLER + 1, ...lists });
    },
    deleteResource: (id: number | string) => resources.delete(Number(id)),
    /** Also connects the account to another Discord user, or to none. */
    addMember(id: number | string, username: string, discordId?: string) {
      for (const other of members.values()) if (other.discordId === discordId) other.discordId = undefined;
      members.set(Number(id), { username, discordId });
    },
    /** A purchase, and the license that comes with it. */
    buy(memberId: number | string, resourceId: number | string, more: Partial<License> = {}, sale = {}) {
      const made = license(memberId, resourceId, { start_date: seconds(), ...more });
      const { license_id, purchaser_id, start_date: date } = made;
      const money = { renewal: false, status: "never-heard-of", price: 9.99, currency: "USD" };
      const dates = { purchase_date: date, validation_date: date };
      resource(resourceId).purchases.push({
        purchase_id: ++lastId,
        purchaser_id,
        license_id,
        ...money,
        ...dates,
        ...sale,
      });
      return made;
    },
    /** A version, with an update unless `message` is null. */
    release(resourceId: number | string, name: string, message: string | null = "Fixes", date = seconds()) {
      const { versions, updates } = resource(resourceId);
      const update =
        message === null ? undefined : { update_id: ++lastId, title: `About ${name}`, message, update_date: date };
      if (update) updates.push(update);
      const version = {
        version_id: ++lastId,
        name,
        release_date: date,
        download_count: 0,
        update_id: update?.update_id,
      };
      versions.push(version);
      return version;
    },
  });
}
