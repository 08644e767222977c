/** One reading of a product's buyers from the first page to the last. It may take many rounds, and outlives a restart. */
export interface BuyerScan {
  /** Higher than that of any earlier scan. */
  id: number;
  /** Of the next page. */
  cursor?: string;
  pages: number;
  rows: number;
  /** The digest of an earlier page. A list that comes back to it goes round in a circle. */
  landmark?: string;
  /** How often in a row the next page has failed. */
  failures?: number;
  /** Also asks again about what the list is known to have wrong. */
  thorough?: boolean;
}

/** What is known of a product's list of buyers. Its size does not grow with the list. */
export interface BuyerList {
  /** When the first look began. */
  since: number;
  /** Whether the list has been read to its end once. */
  imported?: boolean;
  /** The time of the newest sale that the import found. */
  newest?: number;
  scan?: BuyerScan;
  /** Where `scan` stood before this round went back to the first page. */
  setAside?: BuyerScan;
  lastScanId: number;
  /** The scan goes on to its end at once. Otherwise it reads one page a round. */
  hurry: boolean;
  /** How many new sales would explain why the list has grown. The hurry ends when they are found. */
  owed?: number;
  /** What the first page last said, and its digest. */
  total?: number;
  head?: string;
  /** The last scan that reached the end and was believed. */
  whole?: { id: number; pages: number };
  /** When the next license runs out by itself. */
  endsAt?: number;
  /** Scans in a row that were refused or thrown away. */
  flaws: number;
  /** Why the last attempt failed. */
  problem?: string;
  /** How often in a row a cursor did not last until the next round. */
  stalls: number;
  /** It is left alone until then, or until the digest of the shop's API keys changes. */
  rest?: { until: number; keys: string };
}
