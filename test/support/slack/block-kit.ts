import { z } from "zod";

const text = (most: number) => z.string().min(1).max(most);
const plain = (most: number) =>
  z.strictObject({ type: z.literal("plain_text"), text: text(most), emoji: z.boolean().optional() });
const anyText = (most: number) =>
  z.discriminatedUnion("type", [
    plain(most),
    z.strictObject({ type: z.literal("mrkdwn"), text: text(most), verbatim: z.boolean().optional() }),
  ]);
const distinct = (ids: (string | undefined)[]) => new Set(ids.filter(Boolean)).size === ids.filter(Boolean).length;

const Button = z.strictObject({
  type: z.literal("button"),
  text: plain(75),
  action_id: text(255).optional(),
  url: text(3000).optional(),
  value: text(2000).optional(),
  style: z.enum(["primary", "danger"]).optional(),
});

const Image = z.strictObject({ type: z.literal("image"), image_url: z.url().max(3000), alt_text: text(2000) });

const Option = z.strictObject({ text: plain(75), value: text(150) });
const Menu = z.strictObject({
  type: z.enum(["static_select", "multi_static_select"]),
  action_id: text(255),
  options: z
    .array(Option)
    .min(1)
    .max(100)
    .refine((all) => distinct(all.map(({ value }) => value)), "a value is repeated"),
  initial_option: Option.optional(),
});
export type Menu = z.infer<typeof Menu>;

const Inline = z.discriminatedUnion("type", [
  z.looseObject({ type: z.literal("text"), text: z.string().min(1) }),
  z.looseObject({ type: z.literal("link"), url: z.string().min(1), text: z.string().optional() }),
  z.looseObject({ type: z.enum(["user", "usergroup", "channel", "broadcast", "date", "emoji"]) }),
]);
const Run = z.looseObject({
  type: z.enum(["rich_text_section", "rich_text_quote", "rich_text_preformatted"]),
  elements: z.array(Inline),
});
const List = z.looseObject({
  type: z.literal("rich_text_list"),
  style: z.enum(["bullet", "ordered"]),
  indent: z.number().min(0).max(8).optional(),
  elements: z.array(Run),
});

const block = <T extends string, S extends z.ZodRawShape>(type: T, shape: S) =>
  z.strictObject({ type: z.literal(type), block_id: text(255).optional(), ...shape });

const Block = z.discriminatedUnion("type", [
  block("header", { text: plain(150) }),
  block("divider", {}),
  block("image", { image_url: Image.shape.image_url, alt_text: Image.shape.alt_text }),
  block("section", {
    text: anyText(3000).optional(),
    fields: z.array(anyText(2000)).min(1).max(10).optional(),
    accessory: z.union([Button, Menu, Image]).optional(),
    expand: z.boolean().optional(),
  }).refine((section) => section.text || section.fields, "a section needs text or fields"),
  block("context", { elements: z.array(anyText(3000)).min(1).max(10) }),
  block("actions", { elements: z.array(Button).min(1).max(25) }).refine(
    ({ elements }) => distinct(elements.map((button) => button.action_id)),
    "action_id is repeated",
  ),
  block("markdown", { text: text(12_000) }),
  block("rich_text", { elements: z.array(z.discriminatedUnion("type", [Run, List])).min(1) }),
  block("input", {
    label: plain(2000),
    hint: plain(2000).optional(),
    optional: z.boolean().optional(),
    element: z.strictObject({
      type: z.literal("plain_text_input"),
      action_id: text(255),
      multiline: z.boolean().optional(),
      initial_value: z.string().max(3000).optional(),
      max_length: z.number().max(3000).optional(),
    }),
  }),
]);
export type Block = z.infer<typeof Block>;

const blocks = (most: number) =>
  z
    .array(Block)
    .max(most)
    .refine((all) => distinct(all.map((one) => one.block_id)), "block_id is repeated");

export const MessageBlocks = blocks(50);

export const View = z
  .strictObject({
    type: z.literal("modal"),
    title: plain(24),
    submit: plain(24).optional(),
    close: plain(24).optional(),
    callback_id: text(255).optional(),
    private_metadata: z.string().max(3000).optional(),
    blocks: blocks(100),
  })
  .refine((view) => view.submit || view.blocks.every(({ type }) => type !== "input"), "inputs need a submit button")
  .refine((view) => view.blocks.every(({ type }) => type !== "markdown"), "a modal cannot hold a markdown block");
export type View = z.infer<typeof View>;

export const Metadata = z.object({ event_type: text(255), event_payload: z.record(z.string(), z.unknown()) });
export type Metadata = z.infer<typeof Metadata>;

/** A request that no correct client sends. `code` is the error that Slack answers with. */
export class Malformed extends Error {
  readonly code: string;

  constructor(code: string, why = "") {
    super(`${code} ${why}`.trim());
    this.code = code;
  }
}

export function parsed<T>(schema: z.ZodType<T>, value: unknown, code: string): T {
  const result = schema.safeParse(value);
  if (!result.success) throw new Malformed(code, z.prettifyError(result.error));
  return result.data;
}

export function json(source: string | undefined, code: string): unknown {
  try {
    return JSON.parse(source ?? "");
  } catch {
    throw new Malformed(code, "is not JSON");
  }
}
