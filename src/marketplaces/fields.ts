import * as z from "zod";

const MAX_ID_LENGTH = 200;

/** Drops NUL and lone surrogates, which PostgreSQL cannot store. */
export function storable(value: string): string {
  return value.replace(/[\0\p{Surrogate}]/gu, "");
}

export function capped(value: string): string {
  // The cut may fall inside a surrogate pair.
  return value.length > MAX_ID_LENGTH ? storable(value.slice(0, MAX_ID_LENGTH)) : value;
}

export function asWebUrl(value: string | undefined): string | undefined {
  if (!value || !/^https?:\/\//i.test(value)) return undefined;
  try {
    return new URL(value).href;
  } catch {
    return undefined;
  }
}

/** For a detail that is not worth losing the whole message over: an odd value reads as an absent one. */
export function lenient<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return schema.optional().catch(undefined);
}

const scalar = z.union([z.string(), z.number()]);

/** Text with its outer spaces kept. */
export const longText = lenient(
  scalar.transform((value) => {
    const cleaned = storable(String(value));
    return cleaned.trim() ? cleaned : undefined;
  }),
);

export const text = lenient(scalar.transform((value) => storable(String(value)).trim() || undefined));

export const webUrl = lenient(z.string().transform((value) => asWebUrl(storable(value).trim())));

/** A number too large for JSON has been rounded and would name somebody else, so it is refused. */
export const id = z
  .union([z.string(), z.int()])
  .transform((value) => capped(storable(String(value)).trim()))
  .refine((value) => value !== "");

const FLAGS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** Polymart sends booleans as `true`, `"true"` or `"1"`. Anything else is neither true nor false. */
export const flag = lenient(
  z.union([z.boolean(), scalar]).transform((value) => FLAGS.get(String(value).toLowerCase())),
);
