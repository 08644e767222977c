import * as z from "zod";
import type { Client } from "../client.ts";
import { id, lenient, text } from "../fields.ts";
import { fullId, ownId } from "../products.ts";
import { expected, type Read } from "./api.ts";

export const memberSchema = z.object({
  member_id: id,
  username: text,
  discord_id: lenient(z.string().regex(/^[1-9]\d{14,19}$/)),
});

export const accountOf = (memberId: string): string => fullId("builtbybit", memberId);

export function builtByBitMembers(read: Read): Pick<Client, "accountOfMember" | "memberOfAccount" | "nameOf"> {
  async function member(account: string) {
    const schema = memberSchema.refine(({ member_id }) => member_id === ownId(account));
    return expected(await read(`members/${encodeURIComponent(ownId(account))}`, schema), "that member");
  }

  return {
    async accountOfMember(discordId) {
      if (!/^\d{1,20}$/.test(discordId)) return { status: "no" };
      // A reply about another Discord user proves nothing, and would give their roles away.
      const schema = memberSchema.refine(({ discord_id = discordId }) => discord_id === discordId);
      const answer = await read(`members/discords/${discordId}`, schema);
      if (answer.status !== "yes") return answer;
      return { status: "yes", account: accountOf(answer.data.member_id), name: answer.data.username };
    },

    async memberOfAccount(account) {
      const answer = await member(account);
      if (answer.status !== "yes") return answer;
      return answer.data.discord_id ? { status: "yes", memberId: answer.data.discord_id } : { status: "no" };
    },

    async nameOf(account) {
      const answer = await member(account);
      if (answer.status !== "yes") return answer;
      return answer.data.username ? { status: "yes", name: answer.data.username } : { status: "no" };
    },
  };
}
