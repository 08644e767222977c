import { type Block, View } from "./block-kit.ts";
import { deliver } from "./delivery.ts";
import { isWorking } from "./methods.ts";
import { type Shown, shown } from "./shown.ts";
import type { Sockets } from "./socket-mode.ts";
import { type Exchange, type Message, manifest, type Person, TEAM_ID, type Workspace } from "./workspace.ts";

export interface Answer extends Shown {
  /** Whether only the caller sees it. */
  ephemeral: boolean;
  /** Whether it took the place of an earlier message or modal. */
  replaced: boolean;
  /** The texts shown before it. */
  progress: string[];
  /** Set when it is shown in a modal. A reply there has no fields. */
  modal?: { title: string; fields: { name: string; value: string }[] };
}

const CHANNEL_ID = "C0GENERAL";
const openModals = new WeakMap<object, View & { id: string }>();

export function addUser(
  workspace: Workspace,
  sockets: Sockets,
  { admin = false, owner = false, teamId = TEAM_ID, grid }: Partial<Omit<Person, "id">> = {},
) {
  const id = workspace.nextId("U");
  const here = grid?.teams.includes(TEAM_ID) ? TEAM_ID : teamId;
  const from = { team: { id: here }, user: { id, team_id: teamId }, api_app_id: "A0APP" };

  /** Sends one request, and resolves with the first thing shown that is not work in progress. */
  function ask(payload: object, { viewId = "", wantsReply = true } = {}) {
    return new Promise<Answer>((resolve, reject) => {
      const exchange = startExchange(resolve, viewId, payload);
      const key = workspace.nextId("R");
      workspace.triggers.set(key, exchange);
      if (viewId) workspace.views.set(viewId, exchange);
      else workspace.responseUrls.set(key, exchange);
      const response_url = viewId ? undefined : `${workspace.origin}/respond/${key}`;
      deliver(workspace, sockets, { ...payload, trigger_id: key, response_url })
        .then((ack) => {
          const { view } = (ack ?? {}) as { view?: unknown };
          if (view) exchange.onView(viewId, View.parse(view));
          if (!wantsReply) resolve({ ...shown([]), ephemeral: true, replaced: false, progress: [] });
        })
        .catch(reject);
    });
  }

  function act(source: Answer | Message, actions: object[], wantsReply: boolean) {
    const view = openModals.get(source);
    const place = view
      ? { view, container: { type: "view", view_id: view.id } }
      : {
          channel: { id: "channelId" in source ? source.channelId : CHANNEL_ID },
          container: { type: "message", is_ephemeral: "ephemeral" in source && source.ephemeral },
        };
    return ask({ type: "block_actions", ...from, ...place, actions }, { viewId: view?.id, wantsReply });
  }

  const user = {
    id,
    teamId,
    admin,
    owner,
    grid,
    /** `text` is escaped and linked as Slack does it. Write a mention as Slack would: `<#C1|name>`. */
    async command(text: string) {
      if (!workspace.scopes.has("commands")) throw new Error("The app has no slash command");
      const { command } = manifest.features.slash_commands[0];
      return ask({ command, text: escaped(text), user_id: id, team_id: here, channel_id: CHANNEL_ID });
    },
    /** A link button has no reply, so it resolves with an empty answer once the press is acknowledged. */
    async press(source: Answer | Message, label: string) {
      const button = source.buttons.find((candidate) => candidate.label === label);
      if (!button) throw new Error(`No button "${label}" among: ${source.buttons.map((b) => b.label).join(", ")}`);
      const actions = [{ type: "button", action_id: button.actionId, value: button.value, block_id: "b" }];
      return act(source, actions, !button.url);
    },
    /** Picks options by their labels, in the menu whose prompt holds `prompt`. */
    async pick(source: Answer, prompt: string, ...labels: string[]) {
      const menu = source.menus?.find((each) => each.prompt.includes(prompt));
      const options = menu?.options.filter(({ text }) => labels.includes(text.text)) ?? [];
      if (!menu || options.length !== labels.length) throw new Error(`No menu "${prompt}" offers ${labels}`);
      const picks = menu.type === "static_select" ? { selected_option: options[0] } : { selected_options: options };
      return act(source, [{ type: menu.type, action_id: menu.action_id, block_id: "b", ...picks }], true);
    },
    /** Fields that are not named keep what they were filled with. */
    async submit(source: Answer, typed: Record<string, string>) {
      const view = openModals.get(source);
      if (!view?.submit) throw new Error(`The answer is not a form: ${source.text}`);
      const state = { values: filledIn(view.blocks, typed) };
      return ask({ type: "view_submission", ...from, view: { ...view, state } }, { viewId: view.id });
    },
  };
  workspace.people.set(id, user);
  return user;
}

function isPublic(container: unknown) {
  return (container as { is_ephemeral?: boolean }).is_ephemeral === false;
}

function startExchange(resolve: (answer: Answer) => void, openViewId: string, payload: object): Exchange {
  const pressedInPublic = "container" in payload && isPublic(payload.container);
  const progress: string[] = [];
  return {
    startedAt: Date.now(),
    responses: 0,
    onMessage(message, { working, ephemeral, replaced: asked }) {
      // Each use of a slash command's response URL adds a message.
      const replaced = asked && !("command" in payload);
      if (working) progress.push(message.text);
      // A message keeps its audience when it is replaced.
      else resolve({ ...message, ephemeral: ephemeral && !(replaced && pressedInPublic), replaced, progress });
    },
    onView(id, view) {
      const seen = shown(view.blocks);
      if (isWorking(view.blocks)) return void progress.push(seen.text);
      const fields = inputs(view.blocks).map((input) => ({
        name: input.block_id ?? "",
        value: input.element.initial_value ?? "",
      }));
      const modal = { title: view.title.text, fields };
      const answer = { ...seen, ephemeral: true, replaced: id === openViewId, progress, modal };
      openModals.set(answer, { ...view, id });
      resolve(answer);
    },
  };
}

function inputs(blocks: Block[]) {
  return blocks.filter((block) => block.type === "input");
}

/** Refuses what Slack's own form would not let a person send. */
function filledIn(blocks: Block[], typed: Record<string, string>) {
  const unknown = Object.keys(typed).find((name) => !inputs(blocks).some((input) => input.block_id === name));
  if (unknown) throw new Error(`The form has no field "${unknown}"`);
  return Object.fromEntries(
    inputs(blocks).map(({ block_id = "", optional, element }) => {
      const value = typed[block_id] ?? element.initial_value ?? "";
      if (!value && !optional) throw new Error(`The field "${block_id}" is required`);
      if (value.length > 3000) throw new Error(`The field "${block_id}" holds at most 3,000 characters`);
      return [block_id, { [element.action_id]: { type: element.type, value: value || null } }];
    }),
  );
}

function escaped(text: string) {
  const entities = (part: string) => part.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return text.replace(/(<(?:[#@!]|https?:|mailto:)[^<>]*>)|(https?:\/\/[^\s<>"”]+)|[&<>]/g, (found, mention, url) => {
    return mention ?? (url ? `<${entities(url)}>` : entities(found));
  });
}
