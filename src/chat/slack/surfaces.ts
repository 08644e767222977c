import { setTimeout as sleep } from "node:timers/promises";
import type { RespondFn } from "@slack/bolt";
import type { ModalView, WebClient } from "@slack/web-api";
import type { Form } from "../../messages/interaction.ts";
import { formView, modal } from "./modal.ts";
import type { Message } from "./replies.ts";

/** Where the answer to one request appears. Only the caller ever sees it. */
export interface Surface {
  show(message: Message, inPlace?: boolean): Promise<unknown>;
  /** Whether `show` takes the place of what it showed before. */
  replaces(inPlace?: boolean): boolean;
  showForm(form: Form): Promise<unknown>;
  /** Says why the request was not run, and keeps what the caller typed if it can. */
  refuse?(message: Message): Promise<unknown>;
}

interface InChannel {
  client: WebClient;
  respond: RespondFn;
  triggerId: string;
  channelId: string;
  pressed?: "private" | "public";
}

export function channelSurface({ client, respond, triggerId, channelId, pressed }: InChannel): Surface {
  // After a press, "the original" is always the pressed message. Replacing a public one would publish the reply.
  // After a slash command, Slack replaces nothing.
  const replaces = (inPlace?: boolean): boolean => pressed === "private" && inPlace === true;
  return {
    replaces,
    show: (message, inPlace) =>
      respond({ ...message, response_type: "ephemeral", replace_original: replaces(inPlace), unfurl_links: false }),
    showForm: (form) => client.views.open({ trigger_id: triggerId, view: formView(form, channelId) }),
  };
}

interface InModal {
  client: WebClient;
  viewId: string;
  title: string;
  channelId: string;
  /** For a submission: the form as it was sent, under a message. */
  refill?(message: Message): ModalView;
}

/** A submission's acknowledgement also changes the modal, and would overwrite an update that overtook it. */
const ACKNOWLEDGEMENT_LEAD_MS = 250;

export function modalSurface({ client, viewId, title, channelId, refill }: InModal): Surface {
  const acknowledged = refill && sleep(ACKNOWLEDGEMENT_LEAD_MS, undefined, { ref: false });
  async function update(view: ModalView): Promise<void> {
    await acknowledged;
    await client.views.update({ view_id: viewId, view });
  }
  return {
    replaces: () => true,
    show: ({ blocks }) => update(modal(title, blocks, { channelId })),
    showForm: (form) => update(formView(form, channelId)),
    refuse: refill && ((message) => update(refill(message))),
  };
}
