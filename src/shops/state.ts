import type { Problem } from "../base/problem.ts";
import type { ConnectionReport } from "../messages/servers.ts";
import { deleteRows, findRow, upsert } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import type { BuyerList } from "./buyer-list.ts";

/** Staff's request that the holders of these roles link by a date. */
export interface LinkRequest {
  dueAt: number;
  roleIds: string[];
  /** Who was left on the date, with their unproven roles. Only these can be removed. */
  left?: Record<string, string[]>;
}

/** `okAt` is the last poll that got every answer, and `problem` is why the one `at` did not. */
export interface LastPoll {
  at: number;
  okAt?: number;
  problem?: string;
}

/** The IDs that a list of releases has shown `since` the first look, and those that could not be downloaded yet. */
export interface SeenList {
  since: number;
  ids: string[];
  unready: string[];
}

/** Small facts that the bot keeps about its own work for a shop. */
interface ShopState {
  "recheck-due": number;
  /** In `home`: what the running bot last knew of its chat connections, by platform. */
  connections: { at: number; reports: Record<string, ConnectionReport> };
  /** Where the buyers' buttons were last posted. */
  "panel-channel": string;
  /** The last look at the staff channel. `told` is whether the server's owner knows that it is lost. */
  "staff-channel": { channelId: string; lost: boolean; told: boolean; at: number };
  /** Products, by ID, that staff were offered or have removed. Neither is offered again. */
  "unlisted-products": Record<string, { title: string; removed?: boolean }>;
  /** Members, and accounts that nobody has linked, whose losses wait for staff to confirm them. */
  "held-losses": string[];
  /** Who lost something lately, by a hash, and whose held losses staff have not been told of yet. */
  brake: { recent: Record<string, { at: number; member: boolean }>; untold: string[] };
  /** The re-check that is under way, and the products for which it has found a key valid. */
  recheck: { beganAt: number; proven: string[] };
  /** Products that linked accounts own and the shop did not sell for a time, so that their purchases must be read again. */
  "unsold-products": string[];
  /** By each key's hash: whether its marketplace refuses it or has long been `silent`, and when it was last tested. */
  [marketplace: `api-keys:${string}`]: Record<
    string,
    { refused: boolean; silent?: boolean; unclearSince?: number; at: number }
  >;
  /** The hash of the key with which the seller's products were last listed. */
  [marketplace: `listed:${string}`]: string;
  [marketplace: `last-${string}-webhook`]: number;
  /** The last genuine webhook that said it was in a format which Shopbell does not know. */
  [marketplace: `unknown-format:${string}`]: { at: number; problem: Problem };
  [product: `webhook:${string}`]: number;
  [product: `poll:${string}`]: LastPoll;
  /** `lists` goes by build. `content` is a digest of the lists as they were when last compared. */
  [product: `releases:${string}`]: {
    lists: Record<string, SeenList>;
    content: string;
    comparedAt: number;
    memo?: string;
  };
  [product: `buyers:${string}`]: BuyerList;
  /** The account up to which buyers' names have been looked up. */
  "buyer-names": { after?: string; restsUntil?: number };
  /** The products for which the directory was made, as a digest, and while it is being made, how far that has come. */
  directory: { products: string; side?: "member" | "user"; after?: string };
  "link-request": LinkRequest;
  /** How many members the queued bulk change of roles began with. While it is set, the lane owes staff a summary. */
  "bulk-roles-total": number;
  /** While every member is being queued: the last one so far, and how many they are. */
  "queueing-roles": { after: string; count: number };

  /** The codes of the problems that staff were already told of. */
  [warned: `warned:${string}`]: string[];
}

export async function readState<Name extends keyof ShopState & string>(
  db: Ledger,
  shopId: string,
  name: Name,
): Promise<ShopState[Name] | undefined> {
  const row = await findRow(db, "shop_state", { shop_id: shopId, name });
  return row && JSON.parse(row.value);
}

export async function writeState<Name extends keyof ShopState & string>(
  db: Ledger,
  shopId: string,
  name: Name,
  state: ShopState[Name],
): Promise<void> {
  await upsert(db, "shop_state", { shop_id: shopId, name }, { value: JSON.stringify(state) });
}

export async function clearState(db: Ledger, shopId: string, name: keyof ShopState): Promise<void> {
  await deleteRows(db, "shop_state", { shop_id: shopId, name });
}
