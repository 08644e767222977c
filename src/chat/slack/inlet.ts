import type { RequestListener } from "node:http";
import type { Receiver } from "@slack/bolt";
import type { Problem } from "../../base/problem.ts";

/** A way for Slack's requests to come in: signed HTTP, or Socket Mode. */
export interface Inlet {
  receiver: Receiver;
  handler?: RequestListener;
  problem(): Problem | undefined;
  close(): Promise<void>;
}
