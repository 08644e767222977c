import * as z from "zod";
import { flag, id, lenient, text, webUrl } from "../fields.ts";
import { listingSchema, uploadSchema } from "./listing.ts";

const purchase = { purchaseValid: flag, purchaseStatus: text, purchaseTime: text };
export type Purchase = z.infer<z.ZodObject<typeof purchase>>;

const latestSchema = uploadSchema.extend({ snapshot: flag, beta: flag });

export const verifyUrlReply = z.object({ result: z.object({ url: webUrl.pipe(z.string()) }) });

/** Polymart writes -1 for somebody who is not logged in. */
export const verifyUserReply = z.object({
  result: z.object({ user: z.object({ id: id.refine((userId) => !(Number(userId) <= 0)) }) }),
});

/** `purchaseValid` is not documented here, so it is never required. If it does come as false, that is the verdict. */
export const verifyPurchaseReply = z.object({ resource: lenient(z.object({ purchaseValid: flag })) });

/** An entry without an ID spoils the whole list: leaving it out would read as "not owned". */
export const userDataReply = z.object({
  user: lenient(z.object({ id: lenient(id), username: text })),
  resources: z.array(listingSchema.extend(purchase)),
});

export const ownershipReply = z.object({
  user: lenient(z.object({ id: lenient(id) })),
  resource: z.object({ id: lenient(id), ...purchase }).refine((resource) => resource.purchaseValid !== undefined),
});

export const accountReply = z.object({ user: z.object({ username: text.pipe(z.string()) }) });

export const productReply = z.object({
  resource: listingSchema.extend({ price: text, updates: lenient(z.object({ latest: lenient(latestSchema) })) }),
});

export const buyersReply = z.object({});
