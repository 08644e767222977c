import { Context, Liquid, type Template } from "liquidjs";
import { LRUCache } from "lru-cache";
import { withoutSlots } from "../../messages/text/slots.ts";
import { type Draft, draftOf, hold, TAG_END } from "./draft.ts";
import { registerFilters } from "./filters.ts";
import { registerTags } from "./tags.ts";

/** Work is counted in steps so that a busy machine fails no template. The clock is only a backstop. */
const LIMITS = { source: 8000, steps: 3000, ms: 1000, memory: 200_000, markup: 20_000, fields: 50 };

export const liquid = new Liquid({
  templates: {},
  ownPropertyOnly: true,
  strictFilters: true,
  timezoneOffset: 0,
  locale: "en-US",
  parseLimit: LIMITS.source,
  memoryLimit: LIMITS.memory,
  outputEscape(this: { context: Context }, value: unknown): string {
    return hold(this.context, value);
  },
});
registerTags(liquid);
registerFilters(liquid);

const parsed = new LRUCache<string, Template[]>({ max: 500 });

/** Keeps every line where it is, so that errors name the seller's own line numbers. */
function prepare(source: string): string {
  return withoutSlots(source)
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n")
    .replace(/(?<!-)%\}(?=[ \t]*(?:\n|$))/g, `$&${TAG_END}`);
}

export function parse(source: string): Template[] {
  const templates = parsed.get(source) ?? liquid.parse(prepare(source));
  parsed.set(source, templates);
  return templates;
}

function limitedContext(scope: object, ms: number): Context {
  const context = new Context(scope, liquid.options, { sync: true, renderLimit: ms }, { liquid });
  const checkClock = context.renderLimit.check.bind(context.renderLimit);
  let steps = 0;
  context.renderLimit.check = (): void => {
    if (++steps > LIMITS.steps) throw new Error("step limit exceeded");
    checkClock();
  };
  // Liquid checks nothing inside one expression, which may compare a long list hundreds of times.
  const read = context.readProperty.bind(context);
  context.readProperty = (...path: Parameters<typeof read>): unknown => {
    const value: unknown = read(...path);
    if (Array.isArray(value)) context.memoryLimit.use(value.length);
    checkClock();
    return value;
  };
  return context;
}

/** Throws if the template is wrong or passes a limit. Shopbell's own are `trusted` to finish, however slow the machine. */
export function run(source: string, scope: object, trusted: boolean): Draft & { markup: string } {
  const templates = parse(source);
  const context = limitedContext(scope, trusted ? Number.POSITIVE_INFINITY : LIMITS.ms);
  const markup: string = liquid.renderSync(templates, context);
  const draft = draftOf(context);
  const length = draft.fields.reduce((sum, field) => sum + field.markup.length, markup.length);
  if (length > LIMITS.markup || draft.fields.length > LIMITS.fields) throw new Error("output limit exceeded");
  return { ...draft, markup };
}
