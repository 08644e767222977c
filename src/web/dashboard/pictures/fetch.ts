import { get as getPlain, type IncomingMessage } from "node:http";
import { get as getSecure } from "node:https";
import { isIP } from "node:net";
import { SECOND } from "../../../base/clock.ts";
import { webUrl } from "../../../messages/text/urls.ts";
import { isPublicAddress, publicLookup } from "./public-address.ts";

const MOST_BYTES = 5 * 1024 * 1024;
const MOST_REDIRECTS = 3;
const PATIENCE = 8 * SECOND;

/** By their first bytes, whatever the sender calls them. SVG is left out, since it can hold a script. */
const FORMATS = { png: /^\x89PNG/, jpeg: /^\xff\xd8\xff/, gif: /^GIF8/, webp: /^RIFF.{4}WEBP/s };

export interface Picture {
  type: string;
  bytes: Buffer;
}

/**
 * Sellers choose these addresses, so none may lead into the host's own network. `trusted` holds the origins that the
 * operator has named. Undefined unless it is a picture.
 */
export async function fetchPicture(address: string, trusted: string[]): Promise<Picture | undefined> {
  const signal = AbortSignal.timeout(PATIENCE);
  let next = webUrl(address);
  try {
    for (let hops = 0; next && hops <= MOST_REDIRECTS; hops++) {
      const url = new URL(next);
      const reply = await open(url, trusted.includes(url.origin), signal);
      if (reply.statusCode === 200) return await read(reply);
      reply.destroy();
      next = reply.headers.location && webUrl(new URL(reply.headers.location, url).href);
    }
  } catch {
    // Whatever the cause, the page shows the same stand-in.
  }
  return undefined;
}

function open(url: URL, trusted: boolean, signal: AbortSignal): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    // An address in figures is never looked up.
    const host = url.hostname.replace(/^\[|\]$/g, "");
    if (!trusted && isIP(host) && !isPublicAddress(host)) return reject(new Error("That is no public address."));
    const options = { agent: false, signal, headers: { "user-agent": "Shopbell" } };
    const get = url.protocol === "https:" ? getSecure : getPlain;
    get(url, trusted ? options : { ...options, lookup: publicLookup }, resolve).on("error", reject);
  });
}

async function read(reply: IncomingMessage): Promise<Picture | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of reply) {
    size += chunk.length;
    if (size > MOST_BYTES) return undefined;
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  const [format] = Object.entries(FORMATS).find(([, start]) => start.test(bytes.toString("latin1", 0, 12))) ?? [];
  return format ? { type: `image/${format}`, bytes } : undefined;
}
