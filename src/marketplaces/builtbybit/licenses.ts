import * as z from "zod";
import { type Clock, SECOND } from "../../base/clock.ts";
import type { Client } from "../client.ts";
import { id, lenient } from "../fields.ts";
import { ownId } from "../products.ts";
import type { Read } from "./api.ts";

/** Unix seconds, read as milliseconds. A date beyond any calendar is cut to one that can be stored. */
export const time = z
  .int()
  .nonnegative()
  .transform((seconds) => Math.min(seconds, 2 ** 37) * SECOND);

/** Each kind is read only by the fields that decide it. One that does not say its kind is unreadable. */
export const licenseSchema = z.discriminatedUnion("permanent", [
  z.object({ purchaser_id: id, permanent: z.literal(true), active: z.boolean(), start_date: lenient(time) }),
  z.object({ purchaser_id: id, permanent: z.literal(false), start_date: time, end_date: time }),
]);

/** A permanent license counts by `active`, and a temporary one by its dates, of which both are included. */
export function termsOf(
  license: z.infer<typeof licenseSchema>,
  now: number,
): { owns: boolean; since?: number; until?: number } {
  const since = license.start_date || undefined;
  if (license.permanent) return { owns: license.active, since };
  const until = license.end_date + SECOND;
  return { owns: license.start_date <= now && now < until, since, until };
}

export function builtByBitLicenses(
  read: Read,
  covers: NonNullable<Client["covers"]>,
  clock: Clock,
): Pick<Client, "owns"> {
  return {
    async owns(account, product, { glance } = {}) {
      const [member, resource] = [account, product].map((each) => encodeURIComponent(ownId(each)));
      const schema = licenseSchema.refine(({ purchaser_id }) => purchaser_id === member);
      const answer = await read(`resources/${resource}/licenses/members/${member}`, schema);
      if (answer.status === "yes") {
        const { owns, ...term } = termsOf(answer.data, clock());
        return owns ? { status: "yes", ...term } : { status: "no" };
      }
      if (answer.status !== "no" || glance) return answer;
      // A deleted resource, or another seller's, may give the very same "not found".
      const covered = await covers(product);
      if (covered.status === "no")
        return { status: "unauthorized", reason: "The BuiltByBit token cannot read that product's licenses." };
      return covered.status === "yes" ? { status: "no" } : covered;
    },
  };
}
