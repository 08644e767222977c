import { createHmac } from "node:crypto";
import type { Sockets } from "./socket-mode.ts";
import { DEADLINE_MS, type Workspace } from "./workspace.ts";

export function signedHeaders(secret: string, body: string, at = Date.now()) {
  const timestamp = String(Math.floor(at / 1000));
  return {
    "content-type": "application/x-www-form-urlencoded",
    "x-slack-request-timestamp": timestamp,
    "x-slack-signature": `v0=${createHmac("sha256", secret).update(`v0:${timestamp}:${body}`).digest("hex")}`,
  };
}

/** Hands a command or an interaction to the app, and resolves with the content of its acknowledgement. */
export async function deliver(workspace: Workspace, sockets: Sockets, payload: object) {
  const isCommand = "command" in payload;
  const form = isCommand ? (payload as Record<string, string>) : { payload: JSON.stringify(payload) };
  const ack = workspace.eventsUrl
    ? post(workspace.eventsUrl, workspace.signingSecret, String(new URLSearchParams(form)))
    : sockets.send(isCommand ? "slash_commands" : "interactive", payload);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      workspace.violations.push("A request was not acknowledged within 3 seconds");
      reject(new Error("Not acknowledged within 3 seconds"));
    }, DEADLINE_MS);
  });
  return Promise.race([ack, late]).finally(() => clearTimeout(timer));
}

async function post(url: string, secret: string, body: string): Promise<unknown> {
  const response = await fetch(url, { method: "POST", headers: signedHeaders(secret, body), body });
  const text = await response.text();
  if (response.status !== 200) throw new Error(`The app answered ${response.status}`);
  return text.startsWith("{") ? JSON.parse(text) : {};
}
