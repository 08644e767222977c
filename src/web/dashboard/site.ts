import type { IncomingMessage, ServerResponse } from "node:http";
import { parse, serialize } from "cookie";
import type { Config } from "../../base/config.ts";

type Query = Record<string, string | number | undefined>;
type CookieName = "session" | "entry" | "notice";

/** The dashboard as a browser sees it, which may be through a proxy that adds HTTPS and strips a path. */
export interface Site {
  secure: boolean;
  to(path: string, query?: Query): string;
  cookie(request: IncomingMessage, name: CookieName): string;
  /** A lifetime of 0 removes it. */
  setCookie(response: ServerResponse, name: CookieName, value: string, lifetimeMs: number): void;
}

export function siteOf({ PUBLIC_URL }: Config): Site {
  const { protocol, pathname } = new URL(PUBLIC_URL ?? "http://localhost");
  const secure = protocol === "https:";
  const prefix = pathname === "/" ? "" : pathname;
  // Browsers keep other subdomains from setting a `__Host-` cookie, but allow the name only at the root.
  const fullName = (name: CookieName): string => `${secure && !prefix ? "__Host-" : ""}shopbell_${name}`;
  return {
    secure,
    to(path, query = {}) {
      const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
      const search = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
      return `${prefix}${path}${search.size > 0 ? `?${search}` : ""}`;
    },
    cookie: (request, name) => parse(request.headers.cookie ?? "")[fullName(name)] ?? "",
    setCookie(response, name, value, lifetimeMs) {
      const options = { httpOnly: true, sameSite: "lax", secure, path: pathname, maxAge: lifetimeMs / 1000 } as const;
      response.appendHeader("set-cookie", serialize(fullName(name), value, options));
    },
  };
}
