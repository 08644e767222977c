import { CHORES } from "../../src/app/chores.ts";
import type { Member } from "../support/discord/index.ts";
import { textsOf, type World } from "../support/world.ts";

export const recheckChore = (world: World) => CHORES.recheck.run(world.services).then(world.idle);
export const settleChore = (world: World) => CHORES.settle.run(world.services).then(world.idle);
export const holders = (members: Member[]) => members.filter(({ roleIds }) => roleIds.length > 0).length;
export const told = (world: World, words: string) => textsOf(world.staffChannel).filter((text) => text.includes(words));

/** Linked buyers of product 1, with the user IDs 101, 102 and so on. */
export async function buyersOf(world: World, count: number) {
  const buyers: Member[] = [];
  for (let n = 1; n <= count; n++) buyers.push(await world.buyer(String(100 + n), "1"));
  return buyers;
}

/** The buyers whose purchases were asked for, in order, since the last call. */
export function takeAsked({ polymart }: World) {
  const asked = polymart.requests.splice(0).filter(({ action }) => action === "getUserData");
  return asked.map(({ params }) => Number(params.user_id)).filter((id) => id > 100);
}

/** Every page of it. */
export async function doctorText({ seller }: World) {
  let page = await seller.command("doctor");
  let { text } = page;
  while (page.buttons.some(({ label }) => label === "Next")) {
    page = await seller.press(page, "Next");
    text += page.text;
  }
  return text;
}
