import { accountLink } from "../../marketplaces/accounts.ts";
import { ownId } from "../../marketplaces/products.ts";
import { type Button, type Card, COLORS, type Field, type RichText } from "../../messages/card.ts";
import { prose } from "../../messages/text/commands.ts";
import { bullets, code, joinInline, member, rich, text, time } from "../../messages/text/rich.ts";
import type { Evidence } from "./evidence.ts";
import type { Buyer, TraceReport } from "./report.ts";

const PLACES_SHOWN = 3;

/** A note may name a file, which is outside text. Only the command that ends it is Shopbell's own. */
const ADVICE = /^(.* with )(\/[a-z]+(?: [a-z]+)*\.)$/s;

function withAdvice(note: string): RichText {
  const [, start, command = ""] = ADVICE.exec(note) ?? [];
  return rich`${start}${prose(command)}`;
}

/** The verdict, the evidence and the notes. Chat, the terminal and the dashboard all show these. */
export function traceCards({ buyer, evidence, disagreements, notes, unsearched }: TraceReport): Card[] {
  const doubts = disagreements.flatMap((line) => rich`⚠️ ${line}`);
  const unnamed = evidence.length > 0 ? "What was found is not enough to name a buyer." : "No evidence was found.";
  const verdict: Card = buyer
    ? {
        title: "Traced to a buyer",
        color: COLORS.bad,
        body: [...rich`Nothing has been done to them. Their account or computer may have been broken into.`, ...doubts],
        fields: fieldsOf(buyer),
        buttons: revokeButton(buyer),
      }
    : unsearched
      ? {
          title: unsearched.whole ? "The file was not searched" : "Part of the file was not searched",
          color: COLORS.warning,
          body: [...unsearched.notes.flatMap(text), ...text("Nobody is named yet."), ...doubts],
        }
      : { title: "Nobody is named", color: COLORS.quiet, body: [...text(unnamed), ...doubts] };
  const otherNotes = buyer ? notes : notes.filter((note) => !unsearched?.notes.includes(note));
  const details: Card[] = [
    { title: "Evidence", color: COLORS.quiet, body: bullets(evidence.map(describe)) },
    {
      title: "Notes",
      color: COLORS.quiet,
      body: bullets(otherNotes.map((note) => (ADVICE.test(note) ? withAdvice(note) : text(note)))),
    },
  ];
  return [verdict, ...details.filter(({ body }) => body.length > 0)];
}

function fieldsOf({
  account,
  username,
  memberId,
  keyHolderId,
  productTitle,
  version,
  newestVersion,
  downloadedAt,
}: Buyer): Field[] {
  const unlinked = keyHolderId
    ? rich`Not linked, but ${member(keyHolderId)} entered their license`
    : text("Not linked");
  const values = {
    Buyer: rich`${accountLink(account, username)}`,
    "Discord member": memberId ? rich`${member(memberId)}` : unlinked,
    Product: text(productTitle ?? "Unknown"),
    Version: text(version ?? (newestVersion ? `Probably ${newestVersion}, the newest then` : "Unknown")),
    Downloaded: downloadedAt === undefined ? text("Unknown") : rich`${time(downloadedAt)}`,
  };
  return Object.entries(values).map(([name, value]) => ({ name, value, inline: true }));
}

function revokeButton({ userId, product }: Buyer): Button[] {
  const step = `trace:revoke:${userId}:${product ? ownId(product) : ""}`;
  const label = product ? "Revoke their access" : "Revoke all their products";
  return /^trace:revoke:\d{1,20}:\d{0,20}$/.test(step) ? [{ label, step, style: "danger" }] : [];
}

function describe({ strength, summary, userId, memberId, locations }: Evidence): RichText {
  const who = userId ? `user ${userId}` : memberId && member(memberId);
  const places = joinInline(locations.slice(0, PLACES_SHOWN).map(code));
  const more = locations.length > PLACES_SHOWN ? " and elsewhere" : "";
  const label = strength.replace(/^./, (letter) => letter.toUpperCase());
  return rich`**${label}**${who ? rich`, ${who}` : ""}: ${summary}. Found in ${places}${more}`;
}
