import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../base/clock.ts";
import type { Card } from "../../messages/card.ts";
import type { Choice, Form, Reply } from "../../messages/interaction.ts";
import { clip } from "../../messages/text/shorten.ts";
import type { Api } from "./api.ts";
import { CODES, failureOf, refusedWith } from "./failure.ts";
import { modalBody } from "./modal.ts";
import { renderReply } from "./reply.ts";
import type { Interaction } from "./requests.ts";

const EPHEMERAL = 64;
const CALLBACKS = { message: 4, defer: 5, deferUpdate: 6, choices: 8, modal: 9 } as const;
/** The first response is due within 3 seconds. A reply has 15 minutes, but somebody is waiting for it. */
const FIRST_RESPONSE_PAUSES_MS = [0, 250];
const REPLY_PAUSES_MS = [0, SECOND, 3 * SECOND, 10 * SECOND];

/** The ways to answer one interaction. Only the caller sees any of them. */
export interface Responder {
  say(card: Card): Promise<void>;
  offer(choices: Choice[]): Promise<void>;
  ask(form: Form): Promise<void>;
  defer(inPlace: boolean): Promise<void>;
  /** These two follow `defer`. */
  showProgress(card: Card): Promise<void>;
  reply(reply: Reply): Promise<void>;
}

export function createResponder(api: Api, interaction: Interaction, stop: AbortSignal): Responder {
  const token = encodeURIComponent(interaction.token);

  async function persist(pauses: number[], request: () => Promise<unknown>): Promise<void> {
    try {
      await request();
    } catch (error) {
      const [pause, ...later] = pauses;
      if (pause === undefined || failureOf(error).kind === "refused") throw error;
      await sleep(pause, undefined, { signal: stop });
      await persist(later, request);
    }
  }

  function respond(type: number, data?: object): Promise<void> {
    const path = `/interactions/${interaction.id}/${token}/callback` as const;
    let mayHaveArrived = false;
    return persist(FIRST_RESPONSE_PAUSES_MS, () =>
      api.send("POST", path, { auth: false, body: { type, data } }).catch((error: unknown) => {
        // "Already answered" is this copy's own doing only after an attempt whose answer was lost.
        if (mayHaveArrived && refusedWith(error, CODES.alreadyAnswered)) return;
        mayHaveArrived ||= failureOf(error).uncertain;
        throw error;
      }),
    );
  }

  function edit({ cards, file }: Reply, pauses: number[]): Promise<void> {
    const path = `/webhooks/${interaction.application_id}/${token}/messages/@original` as const;
    const files = file ? [{ name: file.name, data: Buffer.from(file.text), contentType: "text/plain" }] : [];
    // An edit keeps whatever it does not mention, so an earlier reply's file is cleared by name.
    const attachments = files.map(({ name }, index) => ({ id: String(index), filename: name }));
    const body = { ...renderReply(cards), attachments };
    return persist(pauses, () => api.send("PATCH", path, { auth: false, body, files }));
  }

  // Replacing a message that others can see, such as the panel, would show them a private reply.
  const pressedPrivately = ((interaction.message?.flags ?? 0) & EPHEMERAL) !== 0;

  return {
    say: (card) => respond(CALLBACKS.message, { ...renderReply([card]), flags: EPHEMERAL }),
    offer: (choices) => respond(CALLBACKS.choices, { choices: fitChoices(choices) }),
    ask: (form) => respond(CALLBACKS.modal, modalBody(form)),
    defer: (inPlace) =>
      inPlace && pressedPrivately ? respond(CALLBACKS.deferUpdate) : respond(CALLBACKS.defer, { flags: EPHEMERAL }),
    showProgress: (card) => edit({ cards: [{ ...card, footer: "Working…" }] }, []),
    reply: (reply) => edit(reply, REPLY_PAUSES_MS),
  };
}

/** A shortened value would name something else, so a choice with a long one is left out. */
function fitChoices(choices: Choice[]): Choice[] {
  return choices
    .filter(({ value }) => value.trim() !== "" && value.length <= 100)
    .slice(0, 25)
    .map(({ name, value }) => ({ name: clip(name.trim() || value, 100), value }));
}
