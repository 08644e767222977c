import type { Logger } from "pino";
import { SECOND } from "../../base/clock.ts";
import { type Card, COLORS } from "../../messages/card.ts";
import type { DiscordCaller, Dispatcher, Response } from "../../messages/interaction.ts";
import { throttleProgress } from "../progress.ts";
import type { Api } from "./api.ts";
import { CODES, failureOf, refusedWith } from "./failure.ts";
import {
  callerOf,
  commandOf,
  INTERACTION_TYPES,
  type Interaction,
  interactionShape,
  optionsOf,
  stepOf,
} from "./requests.ts";
import { createResponder, type Responder } from "./responder.ts";

interface Context {
  api: Api;
  dispatcher: Dispatcher;
  log: Logger;
  /** Aborts downloads and pauses when the bot stops. */
  stop: AbortSignal;
  /** Another program on the same token answered first, so nothing was done here. */
  onOutrun(): void;
}

const PROGRESS_EVERY_MS = 2 * SECOND;
const SERVERS_ONLY = notice("Commands work in a server. Run this in the server of the shop that you bought from.");
const WENT_WRONG = notice("Something went wrong. Try again, and tell the server's staff if it keeps happening.");
const NOT_SHOWN = notice("The command ran, but Discord would not show its reply. The bot's log has the reason.");

/** Answers one interaction from the gateway. Never rejects. */
export async function answerInteraction(payload: unknown, context: Context): Promise<void> {
  const interaction = interactionShape.safeParse(payload).data;
  if (!interaction) return context.log.warn("Ignored a Discord interaction of an unknown form");
  try {
    await answer(interaction, createResponder(context.api, interaction, context.stop), context);
  } catch (error) {
    if (refusedWith(error, CODES.alreadyAnswered)) return context.onOutrun();
    context.log.warn({ err: error, command: interaction.data.name }, "Could not answer a Discord interaction");
  }
}

async function answer(interaction: Interaction, responder: Responder, context: Context): Promise<void> {
  const caller = callerOf(interaction);
  if (interaction.type === INTERACTION_TYPES.autocomplete) {
    const focused = optionsOf(interaction).find((option) => option.focused)?.name;
    if (!caller || !focused) return responder.offer([]);
    return responder.offer(await context.dispatcher.suggest(commandOf(interaction, caller, context.stop), focused));
  }
  if (!caller) return responder.say(SERVERS_ONLY);
  const response = begin(interaction, caller, context);
  if (!response) return responder.say(WENT_WRONG);
  if ("form" in response) return responder.ask(response.form);
  // If this fails the caller is told that nothing happened, so the command must not run.
  await responder.defer(response.inPlace ?? false);
  await run(response, responder, context.log);
}

function begin(interaction: Interaction, caller: DiscordCaller, { dispatcher, log, stop }: Context): Response | null {
  try {
    const isCommand = interaction.type === INTERACTION_TYPES.command;
    const response = dispatcher.begin(isCommand ? commandOf(interaction, caller, stop) : stepOf(interaction, caller));
    if (!("form" in response && interaction.type === INTERACTION_TYPES.form)) return response;
    log.error("Discord does not allow a form in answer to a form");
  } catch (error) {
    log.error({ err: error }, "A command failed to start");
  }
  return null;
}

async function run(response: Extract<Response, { run: unknown }>, responder: Responder, log: Logger): Promise<void> {
  const progress = throttleProgress(responder.showProgress, PROGRESS_EVERY_MS);
  const reply = await response.run(progress.report).catch((error: unknown) => {
    log.error({ err: error }, "A command failed");
    return { cards: [WENT_WRONG] };
  });
  await progress.finish();
  try {
    await responder.reply(reply);
  } catch (error) {
    if (failureOf(error).kind !== "refused") throw error;
    log.warn({ err: error }, "Discord refused a reply");
    await responder.reply({ cards: [NOT_SHOWN] });
  }
}

function notice(text: string): Card {
  return { color: COLORS.warning, body: [{ spans: [{ text }] }] };
}
