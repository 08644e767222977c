/** Something that went wrong, worded for a seller. Never holds a secret or a whole license key. */
export interface Problem {
  /** Stable, for code to branch on and to report a problem only once. */
  code: string;
  cause: string;
  fix: string;
}

/** A mistake that the operator can mend. The command line prints its message without a stack. */
export class OperatorError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Error && "code" in error && error.code === code;
}
