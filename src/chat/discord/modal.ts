import type { Form, FormField } from "../../messages/interaction.ts";
import { clip } from "../../messages/text/shorten.ts";

const LABEL = 18;
const TEXT_INPUT = 4;
const ONE_LINE = 1;
const PARAGRAPH = 2;
const MOST_TEXT = 4000;
const SHORTENED = `Cut to Discord's limit of ${MOST_TEXT} characters. Submitting this loses the rest.`;

export function modalBody({ title, step, fields }: Form): object {
  return { custom_id: step, title: clip(title, 45), components: fields.map(labelBody) };
}

function labelBody({ name, label, hint, value, required, multiline }: FormField): object {
  const description = value && value.length > MOST_TEXT ? SHORTENED : hint;
  return {
    type: LABEL,
    label: clip(label, 45),
    description: description ? clip(description, 100) : undefined,
    component: {
      type: TEXT_INPUT,
      custom_id: name,
      style: multiline ? PARAGRAPH : ONE_LINE,
      required: required ?? false,
      value: value ? clip(value, MOST_TEXT) : undefined,
    },
  };
}
