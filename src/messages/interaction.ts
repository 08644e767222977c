import type { Refused } from "../base/outcome.ts";
import type { Card } from "./card.ts";

/** In Slack, every command follows this one. */
export const SLACK_COMMAND = "/shopbell";

export function prefixOn(platform: Caller["platform"]): string {
  return platform === "slack" ? `${SLACK_COMMAND} ` : "/";
}

export type OptionType = "text" | "product" | "boolean" | "member" | "role" | "channel" | "file";

export interface OptionSpec {
  name: string;
  type: OptionType;
  description: string;
  required: boolean;
  choices?: readonly string[];
  /** What menus show for each choice. It may be typed in place of the value. */
  labels?: Record<string, string>;
  autocomplete?: boolean;
}

export interface ActionSpec {
  /** The subcommand. Absent when the command has just this one action. */
  name?: string;
  description: string;
  /** Its entry in the menu of a right-click on a member, who arrives as the option `member`. */
  memberMenu?: string;
  /** Required ones first. */
  options: readonly OptionSpec[];
}

export interface CommandSpec {
  name: string;
  description: string;
  access: "anyone" | "staff";
  actions: readonly ActionSpec[];
}

export interface DiscordCaller {
  platform: "discord";
  id: string;
  /** What the server shows them as, and their unique username. */
  name?: string;
  handle?: string;
  serverId: string;
  channelId: string;
  /** Has Manage Server. */
  staff: boolean;
  roleIds: readonly string[];
}

export interface SlackCaller {
  platform: "slack";
  id: string;
  name?: string;
  channelId: string;
  /** Is an admin or owner of the bot's workspace. */
  staff: boolean;
}

export type Caller = DiscordCaller | SlackCaller;

export interface Upload {
  name: string;
  bytes: number;
  /** Downloads into memory, and stops as soon as `maxBytes` is passed. */
  read(maxBytes: number): Promise<{ status: "ok"; content: Buffer } | { status: "too-big" | "unavailable" }>;
  /** The same in pieces, for a large file. Rejects with whatever `take` throws. */
  pipe(maxBytes: number, take: (piece: Uint8Array) => unknown): Promise<"ok" | "too-big" | "unavailable">;
}

/** Options or form fields by name. Members, roles and channels are bare IDs; booleans are "true" or "false". */
export type Values = Record<string, string>;

export interface CommandRequest {
  caller: Caller;
  /** Its name, or an action's `memberMenu`. */
  command: string;
  action?: string;
  values: Values;
  upload?: Upload;
}

export function picked(picks: string[]): Values {
  return { picks: picks.join("\n") };
}

export function picksIn(values: Values): string[] {
  return values.picks ? values.picks.split("\n") : [];
}

/** A button press, a pick from a menu or a submitted form. */
export interface StepRequest {
  caller: Caller;
  step: string;
  values: Values;
}

export interface FormField {
  name: string;
  label: string;
  hint?: string;
  value?: string;
  required?: boolean;
  multiline?: boolean;
}

export interface Form {
  title: string;
  /** The step that receives the fields. At most 100 characters. */
  step: string;
  /** One to five. */
  fields: FormField[];
}

/** Seen only by the caller. */
export interface Reply {
  /** One to three. */
  cards: Card[];
  file?: { name: string; text: string };
}

/** Shows work in progress. May be called at any rate: platforms throttle it. */
export type Progress = (card: Card) => void;

export type Response =
  | { form: Form }
  /** The platform acknowledges first, then calls `run`, which never throws. `inPlace` replaces the pressed message. */
  | { run(progress: Progress): Promise<Reply>; inPlace?: boolean };

export interface Choice {
  name: string;
  value: string;
}

/** What a chat platform needs in order to offer commands. Nothing here waits long, so the 3-second deadline always holds. */
export interface Dispatcher {
  commands: readonly CommandSpec[];
  begin(request: CommandRequest | StepRequest): Response;
  suggest(request: CommandRequest, focusedOption: string): Promise<Choice[]>;
}

/** For example `role add <product> <role>` or `latest [product]`. The caller adds its platform's prefix. */
export function usageOf(command: CommandSpec, action: ActionSpec): string {
  const options = action.options.map(({ name, required }) => (required ? `<${name}>` : `[${name}]`));
  return [command.name, action.name, ...options].filter(Boolean).join(" ");
}

export type Result = Reply | Card | Refused;
