import * as z from "zod";
import { digest } from "../../base/digest.ts";
import type { Problem } from "../../base/problem.ts";
import { parseJson } from "../../base/text.ts";
import type { ShopEvent } from "../events.ts";
import { id, lenient, storable, text } from "../fields.ts";
import type { ParsedWebhook, WebhookReader, WebhookRequest } from "../marketplace.ts";
import { readTime } from "../times.ts";
import { listingSchema, toProduct, toVersion, uploadSchema } from "./listing.ts";
import { isSigned } from "./signature.ts";

const KNOWN_VERSION = "1";
const LONGEST_PLAIN_NONCE = 100;

const envelopeSchema = z.object({ event: id, time: text, nonce: text, shopbell_test: lenient(z.boolean()) });
const pingSchema = z.object({ payload: lenient(z.object({ product: lenient(listingSchema) })) });
const buyerSchema = z.object({ payload: z.object({ product: listingSchema, user: z.object({ id }) }) });
const updateSchema = z.object({
  payload: z.object({ product: listingSchema, update: uploadSchema, previous: lenient(uploadSchema) }),
});

export const polymartWebhook: WebhookReader = { methods: ["POST"], verify: isSigned, parse, unknownFormat };

function unknownFormat({ headers }: WebhookRequest): Problem | undefined {
  const version = String(headers["x-polymart-webhook-version"] || KNOWN_VERSION);
  if (version === KNOWN_VERSION) return undefined;
  // The signature does not cover this header, so only what looks like a version is repeated.
  const named = /^v?\d[\d.-]{0,11}$/.test(version) ? `version ${version}` : "an unknown version";
  return {
    code: `webhook-${named}`,
    cause: `Polymart sent a webhook in ${named} of its format (X-Polymart-Webhook-Version). Shopbell knows only version ${KNOWN_VERSION} and reads it as that, so it may miss or misread events.`,
    fix: "Whoever runs the bot must update Shopbell. Until then, compare new sales and refunds with Polymart's own pages.",
  };
}

function parse({ body }: WebhookRequest, receivedAt: number): ParsedWebhook {
  const payload = storable(body.toString());
  const json = parseJson(payload.trimStart());
  if (json === undefined) return { status: "malformed", reason: "The body is not JSON." };
  const event = readEvent(json, body, receivedAt);
  if (!(event instanceof z.ZodError)) return { status: "ok", event, payload };
  const field = event.issues[0]?.path.join(".");
  return {
    status: "malformed",
    reason: field ? `The field "${field}" is missing or has the wrong type.` : "The body is not a JSON object.",
  };
}

function readEvent(json: unknown, body: Buffer, receivedAt: number): ShopEvent | z.ZodError {
  const { data: envelope, error } = envelopeSchema.safeParse(json);
  if (error) return error;
  const base = {
    key: keyOf(envelope.nonce, body),
    store: "polymart" as const,
    occurredAt: readTime(envelope.time, receivedAt) ?? receivedAt,
    test: envelope.shopbell_test === true,
  };
  const kind = envelope.event.replace(/^resource\./, "product.");
  switch (kind) {
    case "ping":
    case "testEvent": {
      const listing = pingSchema.parse(json).payload?.product;
      return { kind, product: listing && toProduct(listing), ...base };
    }
    case "product.update": {
      const { data, error } = updateSchema.safeParse(json);
      if (error) return error;
      const { product, update, previous } = data.payload;
      return {
        kind,
        product: toProduct(product),
        version: toVersion(product, update, receivedAt),
        previous: previous?.id || previous?.version ? toVersion(product, previous, receivedAt) : undefined,
        ...base,
      };
    }
    case "product.user.purchase":
    case "product.user.purchaseRemoved":
    case "product.user.firstDownload": {
      const { data, error } = buyerSchema.safeParse(json);
      return error ?? { kind, product: toProduct(data.payload.product), userId: data.payload.user.id, ...base };
    }
    default:
      return { kind: "unknown", name: envelope.event, ...base };
  }
}

function keyOf(nonce: string | undefined, body: Buffer): string {
  return nonce && nonce.length <= LONGEST_PLAIN_NONCE ? `polymart:${nonce}` : `polymart#${digest(nonce ?? body)}`;
}
