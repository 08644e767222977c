import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import { findByName, fold } from "../customers/directory/names.ts";
import type { MemberView } from "../messages/servers.ts";
import { placeOf } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";

const HOW_TO_COPY = "In Discord, turn on Developer Mode under Advanced, right-click them and choose Copy User ID.";

/** Reads a member of the shop's server from their ID, a mention or their whole name. Chat has Discord's picker for this. */
export async function findMember(
  services: Services,
  shop: Shop,
  typed: string,
): Promise<Outcome<{ member: MemberView }>> {
  const place = placeOf(services, shop);
  if (!place) return refused("The bot is not in a Discord server for this shop, so it knows no members.");
  const text = typed.trim().slice(0, 200);
  if (!text) return refused("Give the member's Discord username or ID.");
  const id = /^<?@?!?(\d{15,20})>?$/.exec(text)?.[1];
  const ids = id ? [id] : await membersNamed(services, shop, text);
  if (ids.length > 1) return refused(`Several members go by that name, so give the ID. ${HOW_TO_COPY}`);
  if (!ids[0]) return refused(`No member was found by that name. Check it, or give the ID. ${HOW_TO_COPY}`);
  const found = await place.servers.member(place.serverId, ids[0]);
  if (found.status === "trouble") return refusedBy(found.problem);
  if (found.status === "absent") return refused("That person is not in your Discord server. Ask them to join first.");
  return { status: "ok", member: found };
}

/** A username is unique, so it goes before a name that anybody could take. Without Discord's list, only customers are known. */
async function membersNamed(services: Services, shop: Shop, typed: string): Promise<string[]> {
  const place = placeOf(services, shop);
  const list = await place?.servers.members(place.serverId);
  if (list?.status !== "ok") {
    const known = await findByName(services.db, shop.id, typed, 25);
    return known.filter(({ side, whole }) => side === "member" && whole).map(({ id }) => id);
  }
  const wanted = fold(typed.replace(/^@/, ""));
  const by = (part: "handle" | "name"): string[] =>
    list.members.filter((member) => fold(member[part]) === wanted).map(({ id }) => id);
  const exact = by("handle");
  return exact.length > 0 ? exact : by("name");
}
