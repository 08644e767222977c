import type { App, BlockAction, BlockElementAction, RespondFn, SlashCommand, ViewSubmitAction } from "@slack/bolt";
import type { WebClient } from "@slack/web-api";
import { type Dispatcher, picked, type StepRequest } from "../../messages/interaction.ts";
import { type Ask, answer, type Desk } from "./answer.ts";
import { MENU_ACTION } from "./menus.ts";
import { modal, notesOf, refilledView, submittedValues } from "./modal.ts";
import { parseCommand } from "./parse-command.ts";
import { mistakeMessage, WORKING } from "./replies.ts";
import { channelSurface, modalSurface } from "./surfaces.ts";

interface Means {
  client: WebClient;
  dispatcher: Dispatcher;
}

/** Every listener acknowledges before it waits for anything. */
export function listen(app: App, client: WebClient, desk: Desk): void {
  const means = { client, dispatcher: desk.dispatcher };
  // Any name, so that a seller may rename the command in the manifest.
  app.command(/^\//, async ({ ack, command, respond }) => {
    await ack();
    await answer(desk, commandAsk(means, command, respond));
  });
  app.action<BlockAction>({ type: "block_actions" }, async ({ ack, action, body, respond }) => {
    await ack();
    const input = inputOf(action);
    if (input) await answer(desk, pressAsk(means, body, input, respond));
  });
  app.view<ViewSubmitAction>({ type: "view_submission" }, async ({ ack, body, view }) => {
    const { channelId } = notesOf(view.private_metadata);
    await ack({ response_action: "update", view: modal(view.title.text, [WORKING], { channelId }) });
    await answer(desk, submissionAsk(means, body));
  });
}

type Input = Omit<StepRequest, "caller">;

/** Undefined for a link, which needs no answer. */
function inputOf(action: BlockElementAction): Input | undefined {
  const step = action.action_id.slice(MENU_ACTION.length);
  if (action.type === "static_select") return { step, values: picked([action.selected_option.value]) };
  if (action.type === "multi_static_select")
    return { step, values: picked(action.selected_options.map(({ value }) => value)) };
  const pressed = action.type === "button" && action.action_id.startsWith("step:") && action.value;
  return pressed ? { step: pressed, values: {} } : undefined;
}

function commandAsk({ client, dispatcher }: Means, command: SlashCommand, respond: RespondFn): Ask {
  const channelId = command.channel_id;
  return {
    userId: command.user_id,
    teamIds: [command.team_id],
    channelId,
    surface: channelSurface({ client, respond, triggerId: command.trigger_id, channelId }),
    begin: (caller) => {
      const parsed = parseCommand(command.text ?? "", dispatcher.commands);
      if (!("mistake" in parsed)) return dispatcher.begin({ caller, ...parsed });
      return mistakeMessage(
        parsed.mistake,
        parsed.usage.map((usage) => `${command.command} ${usage}`),
      );
    },
  };
}

function pressAsk({ client, dispatcher }: Means, body: BlockAction, input: Input, respond: RespondFn): Ask {
  const { view } = body;
  const channelId = view ? notesOf(view.private_metadata).channelId : (body.channel?.id ?? "");
  const pressed = body.container.is_ephemeral === true ? "private" : "public";
  return {
    userId: body.user.id,
    teamIds: [body.team?.id, body.user.team_id],
    channelId,
    surface: view
      ? modalSurface({ client, viewId: view.id, title: view.title.text, channelId })
      : channelSurface({ client, respond, triggerId: body.trigger_id, channelId, pressed }),
    begin: (caller) => dispatcher.begin({ caller, ...input }),
  };
}

function submissionAsk({ client, dispatcher }: Means, { team, user, view }: ViewSubmitAction): Ask {
  const { channelId, step = "" } = notesOf(view.private_metadata);
  const values = submittedValues(view.state.values);
  return {
    userId: user.id,
    teamIds: [team?.id, user.team_id],
    channelId,
    surface: modalSurface({
      client,
      viewId: view.id,
      title: view.title.text,
      channelId,
      refill: ({ blocks }) => refilledView(view.title.text, view.blocks, { channelId, step }, values, blocks),
    }),
    begin: (caller) => dispatcher.begin({ caller, step, values }),
  };
}
