import fc from "fast-check";
import type { Button, Card, Line, Span } from "../../src/messages/card.ts";

const PIECES = [
  ..."* ** _ __ ~~ || ` ``` \\ [ ] ( ) < > & # - 1. | @ everyone @everyone @here <@&1> <@1> <!channel>".split(" "),
  ..."<!subteam^S1> <@U1> [a](https://bad.example) https://example.com/a_b word 👨‍👩‍👧 e\u0301 \uFDD00\uFDD1".split(
    " ",
  ),
  ...[" ", "\n", "\r\n", "\u0000", "\u001B[2J", "\u202E", "\uD83D", "\f"],
];

/** Text made of everything that means something to a chat platform or a terminal. */
export const hostileText = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((pieces) => pieces.join(""));

const anyLength = fc
  .tuple(hostileText, fc.constantFrom(1, 1, 1, 1, 1, 12, 250))
  .map(([text, times]) => text.repeat(times));
const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });
const url = fc.oneof(
  fc.constantFrom("https://example.com/", "https://example.com/", "javascript:alert(1)", "", "http://"),
  anyLength.map((path) => `https://example.com/${path}`),
);
const moment = fc.oneof(fc.constant(1_709_265_176_000), fc.double());

const span: fc.Arbitrary<Span> = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      text: anyLength,
      bold: fc.boolean(),
      italic: fc.boolean(),
      strike: fc.boolean(),
      code: fc.boolean(),
      spoiler: fc.boolean(),
      url: maybe(url),
    }),
  },
  fc.record({
    mention: fc.constantFrom("member", "role", "channel", "slack-user", "slack-channel"),
    id: fc.oneof(fc.constant("42"), hostileText),
  }),
  fc.record({ time: moment }),
);

const line: fc.Arbitrary<Line> = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      spans: fc.array(span, { maxLength: 3 }),
      style: maybe(fc.constantFrom("heading", "quote", "bullet", "numbered")),
      depth: maybe(fc.integer()),
    }),
  },
  fc.record({ codeBlock: anyLength }),
);

const button: fc.Arbitrary<Button> = fc.oneof(
  fc.record({ label: anyLength, url }),
  fc.record({ label: anyLength, step: fc.oneof(fc.stringMatching(/^[a-c]{0,3}$/), fc.constant("s".repeat(101))) }),
);

const field = fc.record({ name: anyLength, value: fc.array(line, { maxLength: 2 }), inline: fc.boolean() });

export const hostileCard: fc.Arbitrary<Card> = fc.record({
  title: maybe(anyLength),
  url: maybe(url),
  color: maybe(fc.oneof(fc.integer(), fc.double())),
  body: fc.array(line, { maxLength: 8 }),
  fields: maybe(fc.array(field, { maxLength: 40, size: "max" })),
  thumbnail: maybe(url),
  image: maybe(url),
  footer: maybe(anyLength),
  timestamp: maybe(moment),
  moreUrl: maybe(url),
  buttons: maybe(fc.array(button, { maxLength: 30, size: "max" })),
});

export const hostileCards = fc.array(hostileCard, { minLength: 1, maxLength: 3 });
