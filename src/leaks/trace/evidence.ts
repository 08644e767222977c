export const STRENGTHS = ["proof", "strong", "weak", "unverified"] as const;

/** Only proof and strong evidence name a buyer. Anyone could have made the rest. */
export type Strength = (typeof STRENGTHS)[number];

export interface Evidence {
  kind: "mark" | "license" | "signature" | "hmac" | "sha256" | "verify-token";
  strength: Strength;
  /** What it is, and why it is that strong. */
  summary: string;
  locations: string[];
  userId?: string;
  /** Who claimed the license, when its buyer is unknown. */
  memberId?: string;
  product?: string;
  nonce?: string;
  version?: string;
  /** The newest release that Shopbell knew of at the download. The buyer may have chosen another. */
  newestVersion?: string;
  downloadedAt?: number;
}

export interface Clues {
  evidence: Evidence[];
  /** What else the seller should know. */
  notes: string[];
}
