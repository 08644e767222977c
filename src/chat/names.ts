import { messageOf } from "../base/problem.ts";
import { noteMemberNames, noteStaffName } from "../customers/directory/member-names.ts";
import { nameCard } from "../customers/directory/name-cards.ts";
import type { Reply } from "../messages/interaction.ts";
import type { Command, Context } from "./command.ts";

/** Learns the caller's name, and puts names in the reply. Neither is worth failing a command for. */
export async function withNames(
  context: Context,
  { access }: Command,
  run: (context: Context) => Promise<Reply>,
): Promise<Reply> {
  const { services, shop, caller } = context;
  const complain = (error: unknown): void => services.log.warn(`Names were left out: ${messageOf(error)}`);
  const person = caller.name ? { ...caller, name: caller.name } : undefined;
  const asStaff = access === "staff" && caller.staff;
  // Staff come before the command, whose message names them. A buyer may only become a customer by it.
  if (person && asStaff)
    await noteStaffName(services, shop, caller.platform === "slack" ? "slack-user" : "member", person).catch(complain);
  const reply = await run(context);
  try {
    if (person && !asStaff && caller.platform === "discord") await noteMemberNames(services, shop, [person]);
    return { ...reply, cards: await Promise.all(reply.cards.map((card) => nameCard(services.db, shop.id, card))) };
  } catch (error) {
    complain(error);
    return reply;
  }
}
