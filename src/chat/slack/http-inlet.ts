import type { IncomingMessage, ServerResponse } from "node:http";
import { HTTPReceiver } from "@slack/bolt";
import type { Logger } from "pino";
import { libraryLogger } from "./client.ts";
import type { Inlet } from "./inlet.ts";
import { WRONG_SIGNATURE } from "./problems.ts";

const PATH = "/slack/events";
const MOST_BYTES = 1024 * 1024;

export function httpInlet(signingSecret: string, log: Logger): Inlet {
  let closed = false;
  let refused = false;
  let verified = false;
  const receiver = new HTTPReceiver({
    signingSecret,
    endpoints: PATH,
    bodyLimit: MOST_BYTES,
    logger: libraryLogger(log),
    // Bolt calls this only for a request whose signature it has accepted.
    customPropertiesExtractor: () => {
      verified = true;
      return {};
    },
  });

  function handler(req: IncomingMessage, res: ServerResponse): void {
    if (closed || req.method !== "POST") {
      res.writeHead(closed ? 503 : 405).end();
      return;
    }
    res.once("finish", () => {
      if (res.statusCode === 401 && req.headers["x-slack-signature"]) refused = true;
    });
    // Routing is done by now, and Bolt throws at any other spelling of its path, such as a trailing slash.
    req.url = PATH;
    receiver.requestListener(req, res);
  }

  return {
    receiver,
    handler,
    // One good request proves the secret, and then strangers' bad ones mean nothing.
    problem: () => (refused && !verified ? WRONG_SIGNATURE : undefined),
    close: async () => {
      closed = true;
    },
  };
}
