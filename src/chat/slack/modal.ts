import type { AnyBlock, InputBlock, ModalView, PlainTextElement } from "@slack/web-api";
import * as z from "zod";
import type { Form, FormField, Values } from "../../messages/interaction.ts";
import { clip } from "../../messages/text/shorten.ts";

export const MOST_INPUT_CHARACTERS = 3000;
const MOST_TITLE_CHARACTERS = 24;
const MOST_LABEL_CHARACTERS = 2000;
const INPUT = "value";

/** Travels with the modal, so that it still works after a restart. */
const Notes = z.object({ channelId: z.string(), step: z.string().optional() });
type Notes = z.infer<typeof Notes>;

const Inputs = z.record(z.string(), z.object({ [INPUT]: z.object({ value: z.string().nullish() }) }));

export function formView({ title, step, fields }: Form, channelId: string): ModalView {
  return {
    ...modal(title, fields.map(inputBlock), { channelId, step }),
    submit: plain("Submit", MOST_TITLE_CHARACTERS),
  };
}

export function modal(title: string, blocks: AnyBlock[], notes: Notes): ModalView {
  return {
    type: "modal",
    callback_id: "shopbell",
    title: plain(title.trim() || "Shopbell", MOST_TITLE_CHARACTERS),
    close: plain("Close", MOST_TITLE_CHARACTERS),
    private_metadata: JSON.stringify(notes),
    blocks,
  };
}

export function notesOf(privateMetadata: string): Notes {
  return Notes.parse(JSON.parse(privateMetadata));
}

export function submittedValues(state: unknown): Values {
  return Object.fromEntries(
    Object.entries(Inputs.parse(state)).map(([name, input]) => [name, input[INPUT].value ?? ""]),
  );
}

/** The submitted form again, holding what was typed, under a message. */
export function refilledView(
  title: string,
  blocks: AnyBlock[],
  notes: Notes,
  values: Values,
  above: AnyBlock[],
): ModalView {
  const inputs = blocks
    .filter((block): block is InputBlock => block.type === "input")
    .map((block) => ({
      ...block,
      element: { ...block.element, initial_value: values[block.block_id ?? ""] || undefined },
    }));
  return { ...modal(title, [...above, ...inputs], notes), submit: plain("Submit", MOST_TITLE_CHARACTERS) };
}

function inputBlock({ name, label, hint, value, required, multiline }: FormField): InputBlock {
  return {
    type: "input",
    block_id: name,
    label: plain(label, MOST_LABEL_CHARACTERS),
    hint: hint ? plain(hint, MOST_LABEL_CHARACTERS) : undefined,
    optional: !required,
    element: { type: "plain_text_input", action_id: INPUT, multiline, initial_value: value || undefined },
  };
}

function plain(text: string, most: number): PlainTextElement {
  return { type: "plain_text", text: clip(text, most), emoji: false };
}
