/** A request that was turned down, in words that name the cause and the fix. */
export interface Refused {
  status: "refused";
  reason: string;
}

export type Outcome<T = unknown> = ({ status: "ok" } & T) | Refused;

export function refused(reason: string): Refused {
  return { status: "refused", reason };
}

export function refusedBy({ cause, fix }: { cause: string; fix: string }): Refused {
  return refused(`${cause} ${fix}`);
}
