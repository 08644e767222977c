import { MINUTE, SECOND } from "../../base/clock.ts";

interface Details {
  /** Discord's JSON error code. */
  code?: number;
  afterMs?: number;
  /** The request may have taken effect. */
  uncertain?: boolean;
}

/** Why a request to Discord failed. The message never holds a URL or a header, since both carry tokens. */
export class Failure extends Error {
  readonly kind: "refused" | "bad-token" | "rate-limited" | "unavailable";
  readonly code: number | undefined;
  readonly afterMs: number | undefined;
  readonly uncertain: boolean;

  constructor(kind: Failure["kind"], message: string, details: Details = {}) {
    super(message);
    this.kind = kind;
    this.code = details.code;
    this.afterMs = details.afterMs;
    this.uncertain = details.uncertain ?? false;
  }
}

export const CODES = {
  /** Counts only for an `unavailable` failure. */
  addressBanned: 0,
  unknownChannel: 10003,
  unknownServer: 10004,
  unknownMember: 10007,
  unknownMessage: 10008,
  unknownRole: 10011,
  unknownUser: 10013,
  slowMode: 20016,
  channelWriteLimit: 20028,
  serverWriteLimit: 20029,
  tooManyRoles: 30005,
  tooManyCommands: 30034,
  tooLarge: 40005,
  alreadyPublished: 40033,
  forumNeedsPost: 40058,
  alreadyAnswered: 40060,
  tagRequired: 40067,
  noAccess: 50001,
  emptyMessage: 50006,
  noDirectMessages: 50007,
  notTextChannel: 50008,
  noPermission: 50013,
  wrongChannelType: 50024,
  invalidRole: 50028,
  invalidBody: 50035,
  threadArchived: 50083,
  noSharedServer: 50278,
  twoFactorRequired: 60003,
  threadLocked: 160005,
  autoMod: 200000,
  linkFilter: 240000,
} as const;

export function refusedWith(error: unknown, ...codes: number[]): boolean {
  return error instanceof Failure && error.code !== undefined && codes.includes(error.code);
}

/** For `.catch`: turns these refusals into `undefined` and lets every other failure through. */
export function ignoring(...codes: number[]): (error: unknown) => undefined {
  return (error: unknown): undefined => {
    if (!refusedWith(error, ...codes)) throw error;
    return undefined;
  };
}

/** Anything else that was thrown is a fault in Shopbell, which another attempt would repeat. */
export function failureOf(error: unknown): Failure {
  if (error instanceof Failure) return error;
  return new Failure("refused", `Shopbell could not build the request: ${error instanceof Error ? error.name : "?"}`);
}

export const RECONNECTING = { first: SECOND, most: 5 * MINUTE };
