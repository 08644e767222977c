import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { SECOND } from "../../base/clock.ts";
import type { Card } from "../../messages/card.ts";
import type { Dispatcher, Form, Response, SlackCaller } from "../../messages/interaction.ts";
import { throttleProgress } from "../progress.ts";
import { failureOf } from "./failure.ts";
import { MOST_INPUT_CHARACTERS } from "./modal.ts";
import { type Message, notice, progressMessage, replyMessage } from "./replies.ts";
import type { Asker, StaffCheck } from "./staff.ts";
import type { Surface } from "./surfaces.ts";

/** A response_url works five times: three updates, the reply, and one more try at the reply. */
const MOST_UPDATES = 3;
const UPDATE_EVERY = 5 * SECOND;
const SECOND_TRY_AFTER = SECOND;

export interface Desk {
  dispatcher: Dispatcher;
  staff: StaffCheck;
  log: Logger;
  stopped: AbortSignal;
}

export interface Ask extends Asker {
  channelId: string;
  surface: Surface;
  begin(caller: SlackCaller): Response | Message;
}

/** Answers a request that has been acknowledged. */
export async function answer(desk: Desk, ask: Ask): Promise<void> {
  const { surface, userId, channelId } = ask;
  const standing = await desk.staff.standingOf(ask);
  if (standing.status === "outsider") {
    return deliver(desk, () =>
      surface.show(notice("Shopbell answers only members of the workspace that installed it.")),
    );
  }
  if (standing.status === "unchecked") {
    const { cause, fix } = standing.problem;
    const message = notice("Your permissions could not be checked, so nothing was done.", cause, fix);
    return deliver(desk, () => (surface.refuse ?? surface.show)(message));
  }
  try {
    const response = ask.begin({
      platform: "slack",
      id: userId,
      name: standing.name,
      channelId,
      staff: standing.staff,
    });
    if ("form" in response) await showForm(desk, surface, response.form);
    else if ("run" in response) await run(desk, surface, response);
    else await deliver(desk, () => surface.show(response));
  } catch (error) {
    desk.log.error({ err: error }, "A Slack command failed");
    await deliver(desk, () => surface.show(notice("Something went wrong in Shopbell. Its log has the details.")));
  }
}

async function showForm(desk: Desk, surface: Surface, form: Form): Promise<void> {
  const overlong = form.fields.find(({ value = "" }) => value.length > MOST_INPUT_CHARACTERS);
  if (overlong) {
    const message = notice(
      `${overlong.label} is longer than the 3,000 characters that a Slack form can hold, so nothing was changed.`,
      "Edit it in the dashboard: /shopbell dashboard gives you the link.",
    );
    return deliver(desk, () => surface.show(message));
  }
  try {
    await surface.showForm(form);
  } catch (error) {
    const { detail } = failureOf(error);
    desk.log.warn({ error: detail }, "Could not open a form in Slack");
    await deliver(desk, () => surface.show(notice(`Slack did not open the form (${detail}). Try again.`)));
  }
}

async function run(desk: Desk, surface: Surface, response: Exclude<Response, { form: Form }>): Promise<void> {
  const update = (card: Card): Promise<unknown> => surface.show(progressMessage(card), response.inPlace);
  // Where each update would be one more message, one is enough.
  const progress = throttleProgress(update, UPDATE_EVERY, surface.replaces(response.inPlace) ? MOST_UPDATES : 1);
  const finish = (): Promise<void> => progress.finish();
  desk.stopped.addEventListener("abort", finish);
  let message: Message;
  try {
    message = replyMessage(await response.run(progress.report));
  } finally {
    desk.stopped.removeEventListener("abort", finish);
    await finish();
  }
  await deliver(desk, () => surface.show(message, response.inPlace));
}

/** The work is done by now, so the reply is worth a second try. Seeing it twice does no harm. */
async function deliver({ log, stopped }: Desk, show: () => Promise<unknown>): Promise<void> {
  try {
    await show().catch(() => sleep(SECOND_TRY_AFTER, undefined, { signal: stopped }).then(show));
  } catch (error) {
    log.warn({ error: failureOf(error).detail }, "Could not show a reply in Slack");
  }
}
