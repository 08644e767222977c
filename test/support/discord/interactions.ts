import type { Gateway } from "./gateway.ts";
import type { Routes } from "./http.ts";
import { checkChoices, checkMessage, checkModal } from "./limits.ts";
import { buttonsOf, menusOf, pingedBy, textOf } from "./reading.ts";
import { refuse, refuseIfMalformed } from "./refusal.ts";
import type { Answer, Choice, MessageBody, ModalBody, TextFile } from "./types.ts";
import type { ChannelState, World } from "./world.ts";

export const KINDS = { command: 2, button: 3, autocomplete: 4, submit: 5 };
export const EPHEMERAL = 64;

const FIRST_RESPONSE_MS = 3000;
const TOKEN_LIFE_MS = 15 * 60_000;
/** The footer by which the bot marks an edit that is not yet its reply. */
const PROGRESS_FOOTER = "Working…";
const ALLOWED_CALLBACKS = {
  [KINDS.command]: [4, 5, 9],
  [KINDS.button]: [4, 5, 6, 7, 9],
  [KINDS.autocomplete]: [8],
  [KINDS.submit]: [4, 5, 6, 7],
};

/** The message whose button was pressed. */
export interface Origin {
  id: string;
  ephemeral: boolean;
}

export interface Outcome {
  answer: Answer;
  choices?: Choice[];
  modal?: ModalBody;
}

interface Open {
  id: string;
  kind: number;
  channel: ChannelState;
  origin?: Origin;
  at: number;
  /** The type of the first response. */
  callback?: number;
  deadline: NodeJS.Timeout;
  answer: Answer;
  resolve(outcome: Outcome): void;
}

export type Interactions = ReturnType<typeof createInteractions>;

export function createInteractions(world: World, gateway: Gateway) {
  const open = new Map<string, Open>();

  function start(kind: number, channel: ChannelState, payload: object, origin?: Origin): Promise<Outcome> {
    const id = world.nextId();
    const token = `interaction-token-${id}`;
    return new Promise((resolve, reject) => {
      gateway.interact({ ...payload, id, token, type: kind, version: 1, application_id: world.applicationId });
      const deadline = setTimeout(() => {
        open.delete(token);
        reject(new Error("The application did not respond within 3 seconds"));
      }, FIRST_RESPONSE_MS);
      const empty = { text: "", embeds: [], buttons: [], menus: [], files: [], progress: [], pinged: [] };
      const answer = { ...empty, ephemeral: false, inPlace: false };
      open.set(token, { id, kind, channel, origin, at: world.settings.clock(), deadline, answer, resolve });
    });
  }

  /** Later edits change the same answer, as they would change what the member sees. */
  function show({ answer, channel, origin, resolve }: Open, body: MessageBody, files: TextFile[]): void {
    const shown = { text: textOf(body), embeds: body.embeds ?? [], buttons: buttonsOf(body), menus: menusOf(body) };
    Object.assign(answer, shown, { files, pinged: pingedBy(body, channel, world.botId, ["users"]) });
    if (answer.inPlace && origin) Object.assign(world.messages.get(origin.id) ?? {}, body, shown);
    if (body.embeds?.[0]?.footer?.text === PROGRESS_FOOTER) answer.progress.push(shown.text);
    else resolve({ answer });
  }

  const routes: Routes = {
    "POST /interactions/{interaction_id}/{interaction_token}/callback": ({ body, files }, id, token) => {
      const { type, data } = body as { type: number; data?: MessageBody & ModalBody & { choices: Choice[] } };
      const interaction = open.get(token);
      if (interaction?.id !== id) return refuse(10062);
      if (interaction.callback) refuse(40060);
      const { answer, origin, kind, resolve } = interaction;
      const updates = type === 6 || type === 7;
      if (!ALLOWED_CALLBACKS[kind]?.includes(type) || (updates && !origin)) {
        refuse(50035, [`callback type ${type} cannot answer this interaction of type ${kind}`]);
      }
      if (type === 4 || type === 7) refuseIfMalformed(checkMessage(data ?? {}, files.length));
      if (type === 8) refuseIfMalformed(data ? checkChoices(data.choices) : ["no choices"]);
      if (type === 9) refuseIfMalformed(data ? checkModal(data) : ["no modal"]);

      clearTimeout(interaction.deadline);
      interaction.callback = type;
      answer.inPlace = updates;
      answer.ephemeral = updates ? (origin?.ephemeral ?? false) : type === 9 || ((data?.flags ?? 0) & EPHEMERAL) !== 0;
      if (data && (type === 4 || type === 7)) show(interaction, data, files);
      if (data && type === 8) resolve({ answer, choices: data.choices });
      if (data && type === 9) resolve({ answer: { ...answer, ...modalAnswer(data) }, modal: data });
      return { status: 204 };
    },

    "PATCH /webhooks/{webhook_id}/{webhook_token}/messages/@original": ({ body, files }, applicationId, token) => {
      const interaction = open.get(token);
      if (!interaction?.callback || applicationId !== world.applicationId) return refuse(10015);
      if (world.settings.clock() - interaction.at > TOKEN_LIFE_MS) refuse(50027);
      if (interaction.callback > 7) refuse(10008, ["a modal or a list of choices has no message to edit"]);
      refuseIfMalformed(checkMessage(body as MessageBody, files.length));
      show(interaction, body as MessageBody, files);
      return { status: 200, body: { id: interaction.id, channel_id: interaction.channel.id } };
    },
  };

  function close(): void {
    for (const { deadline } of open.values()) clearTimeout(deadline);
  }

  return { routes, start, close };
}

function modalAnswer({ custom_id, title, components }: ModalBody): Pick<Answer, "text" | "modal"> {
  const fields = components.map(({ component }) => ({
    name: component?.custom_id ?? "",
    value: component?.value ?? "",
  }));
  const labels = components.flatMap(({ label, description }) => [label, description]);
  return { text: [title, ...labels].filter(Boolean).join("\n"), modal: { customId: custom_id, title, fields } };
}
