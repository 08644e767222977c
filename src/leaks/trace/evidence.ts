export const STRENGTHS = ["proof", "strong", "weak", "unverified"] as const;

/** Only proof and strong evidence name a buyer. Anyone could have made the rest. */
export type Strength = (typeof STRENGTHS)[number];

export interface Evidence {
  kind: "mark" | "license" | "signature" | "hmac" | "sha256" | "verify-token" | "user-id";
  strength: Strength;
  /** What it is, and why it is that strong. */
  summary: string;
  locations: string[];
  /** Always a Polymart user's. */
  userId?: string;
  /** The user with their marketplace, such as `builtbybit:7`, when the file says which that is. */
  account?: string;
  /** Who claimed the license, when its buyer is unknown. */
  memberId?: string;
  product?: string;
  nonce?: string;
  version?: string;
  /** The newest release that Shopbell knew of at the download. The buyer may have chosen another. */
  newestVersion?: string;
  downloadedAt?: number;
}

/** The location of whatever was pasted. */
export const PASTED = "the pasted value";

export function isFirm({ strength }: Evidence): boolean {
  return strength === "proof" || strength === "strong";
}

export interface Clues {
  evidence: Evidence[];
  /** What else the seller should know. */
  notes: string[];
}
