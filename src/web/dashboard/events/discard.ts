import { count } from "../../../messages/replies.ts";
import type { Delivery } from "../../../outbox/deliver.ts";
import { discardDelivery, discardFailed } from "../../../outbox/discard.ts";
import { type Html, html } from "../html.ts";
import { confirmed, hidden, postForm } from "../parts.ts";
import { type Answer, bad, good, readId, type Visit } from "../visit.ts";

export function discardButton(visit: Visit, { ref }: Delivery, from: string | number): Html {
  const fields = [hidden("ref", ref), hidden("from", from), html`<button class="danger">Discard this message</button>`];
  return confirmed("Discard", "It will never be posted.", postForm(visit, "/deliveries/discard-one", fields));
}

export function discardAllButton(visit: Visit): Html {
  return confirmed(
    "Discard all",
    "Failed messages will never be posted, and neither will messages that wait for a route that you removed. Their events stay.",
    postForm(visit, "/deliveries/discard", html`<button class="danger">Discard them</button>`),
  );
}

/** The event or the list that a form came from. */
export function placeBefore(visit: Visit): string {
  const { from } = visit.form;
  return visit.to(`/events/${readId(from) ?? (from === "pending" ? "waiting" : "failed")}`);
}

export async function discardOne(visit: Visit): Promise<Answer> {
  const ref = /^\w{1,40}$/.exec(visit.form.ref ?? "")?.[0];
  const discarded = ref && (await discardDelivery(visit.services, visit.shop, ref));
  const notice = discarded ? good("The message is discarded.") : bad("That message was posted or discarded already.");
  return { redirect: placeBefore(visit), notice };
}

export async function discardAll(visit: Visit): Promise<Answer> {
  const discarded = await discardFailed(visit.services, visit.shop);
  const text = discarded > 0 ? `Discarded ${count(discarded, "message")}.` : "No failed message is waiting.";
  return { redirect: placeBefore(visit), notice: good(text) };
}
