/** A run of literal text. No character in `text` ever acts as formatting or as a mention. */
export interface TextSpan {
  text: string;
  bold?: boolean;
  italic?: boolean;
  underline?: boolean;
  strike?: boolean;
  code?: boolean;
  /** Hidden until it is clicked, where the platform can. */
  spoiler?: boolean;
  url?: string;
  /** Starts with one of Shopbell's own commands, which Slack spells differently. Never set on outside text. */
  command?: boolean;
  /** Makes it a Discord server's own emoji. `text` is then its `:name:`, which is what other platforms show. */
  emoji?: { id: string; animated: boolean };
}

/** Shows who or what is meant and never pings. Slack and the terminal show Discord's IDs as text. */
export interface MentionSpan {
  mention: "member" | "role" | "channel" | "slack-user" | "slack-channel";
  id: string;
  /** Shown instead of the ID by a platform that cannot look it up. */
  name?: string;
}

/** A moment, shown in the reader's time zone where the platform can. */
export interface TimeSpan {
  time: number;
  /** In Discord's letters: a time, a date or both, each short or long, or relative to now. */
  style?: "t" | "T" | "d" | "D" | "f" | "F" | "R";
}

export type Span = TextSpan | MentionSpan | TimeSpan;

export interface TextLine {
  /** Empty for a blank line. */
  spans: Span[];
  style?: "heading" | "quote" | "bullet" | "numbered";
  /** Nesting of a list item, from 0. */
  depth?: number;
  number?: number;
}

export interface CodeBlock {
  codeBlock: string;
  spoiler?: boolean;
}

export type Line = TextLine | CodeBlock;
export type RichText = Line[];

export interface Field {
  name: string;
  /** The name again, if it holds emoji or times. */
  nameSpans?: Span[];
  value: RichText;
  inline?: boolean;
}

export type Button = { label: string; style?: "primary" | "danger" } & (
  | { url: string }
  /** Names the step that a press runs. At most 100 characters. */
  | { step: string }
);

/** A select menu. Its step finds what was picked with `picksIn`. */
export interface Menu {
  /** At most 100 characters. */
  step: string;
  prompt: string;
  /** One of the server's roles or channels, which only Discord shows, or up to 25 options. */
  of: "role" | "channel" | { label: string; value: string }[];
  chosen?: string;
  /** Takes any number of the options. */
  several?: boolean;
}

/** One message, for any platform. Plain JSON, so it can wait in the outbox. Renderers shorten it to fit. */
export interface Card {
  title?: string;
  /** The title again, if it holds emoji or times. */
  titleSpans?: Span[];
  url?: string;
  color?: number;
  body: RichText;
  fields?: Field[];
  /** The addresses of a small picture beside the title, and of a wide one under the text. */
  thumbnail?: string;
  image?: string;
  footer?: string;
  timestamp?: number;
  /** Linked as "Read more" wherever text had to be shortened. */
  moreUrl?: string;
  menus?: Menu[];
  buttons?: Button[];
}

export const COLORS = { good: 0x2da44e, info: 0x3b82f6, warning: 0xe3a008, bad: 0xd93f3f, quiet: 0x8b949e } as const;
