import type { RichText } from "../card.ts";
import { shorten, shortenString } from "./shorten.ts";

/** A piece of a message that can be written in fewer characters than it would like. */
export interface Part {
  wanted: number;
  /** The piece in the platform's markup, as long as the room given to it allows. */
  write(room: number): string;
}

/** The longest attempt that is accepted. Escaping makes the written length impossible to work out beforehand. */
function longest<T>(limit: number, attempt: (length: number) => T, accept: (result: T) => boolean): T | undefined {
  const whole = attempt(limit);
  if (accept(whole)) return whole;
  let best: T | undefined;
  for (let low = 0, high = limit - 1; low <= high; ) {
    const middle = (low + high) >> 1;
    const result = attempt(middle);
    if (accept(result)) [best, low] = [result, middle + 1];
    else high = middle - 1;
  }
  return best;
}

/** Shortens text until it `fits`, and then links the rest unless the link would crowd out the text. */
export function fitText(text: RichText, limit: number, fits: (text: RichText) => boolean, moreUrl?: string): RichText {
  const linked = moreUrl !== undefined && moreUrl.length + 40 <= limit;
  const more: RichText = linked ? [{ spans: [{ text: "Read more", url: moreUrl }] }] : [];
  const attempt = (length: number): RichText => {
    const short = shorten(text, length);
    return short === text ? text : [...short, ...more];
  };
  return longest(limit, attempt, fits) ?? (linked ? fitText(text, limit, fits) : []);
}

export function part(limit: number, write: (room: number) => string): Part {
  const full = write(limit);
  return { wanted: full.length, write: (room: number): string => (full.length <= room ? full : write(room)) };
}

export function textPart(text: RichText, limit: number, markup: (text: RichText) => string, moreUrl?: string): Part {
  const write = (room: number): string => markup(fitText(text, room, (short) => markup(short).length <= room, moreUrl));
  return part(limit, write);
}

export function stringPart(text: string, limit: number, markup: (text: string) => string): Part {
  const write = (room: number): string =>
    longest(
      room,
      (length) => markup(shortenString(text, length)),
      (written) => written.length <= room,
    ) ?? "";
  return part(limit, write);
}

/** Splits a total so that small demands are met in full and large ones get equal shares of what is left. */
function share(total: number, demands: number[]): number[] {
  const shares = [...demands];
  let left = total;
  const smallestFirst = [...demands.entries()].sort((a, b) => a[1] - b[1]);
  for (const [rank, [index, demand]] of smallestFirst.entries()) {
    const given = Math.min(demand, Math.floor(left / (demands.length - rank)));
    shares[index] = given;
    left -= given;
  }
  return shares;
}

/** Shares a message's total between its cards, then each card's between its parts. Gives the room of each part. */
export function shareRoom(total: number, cards: Part[][]): (part: Part) => number {
  const demands = cards.map((parts) => parts.map((each) => each.wanted));
  const perCard = share(
    total,
    demands.map((wanted) => wanted.reduce((sum, each) => sum + each, 0)),
  );
  const rooms = demands.flatMap((wanted, index) => share(perCard[index] ?? 0, wanted));
  const byPart = new Map(cards.flat().map((each, index) => [each, rooms[index] ?? 0]));
  return (each: Part): number => byPart.get(each) ?? 0;
}
