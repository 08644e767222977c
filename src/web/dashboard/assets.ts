import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { RequestHandler } from "express";
import type { Site } from "./site.ts";

/** Made by the build. It is large and seldom wanted, so it is sent from the disk and never kept. */
export const EDITOR_BUNDLE = "codemirror.js";

export interface Assets {
  /** The address changes with the files, so browsers may keep them for good. */
  url(name: string): string;
  serve: RequestHandler<{ name: string }>;
}

export function loadAssets(site: Site): Assets {
  const bundled = !import.meta.url.endsWith(".ts");
  const folder = new URL(bundled ? "../../assets/" : "../../../assets/", import.meta.url);
  const read = (path: string): string => readFileSync(new URL(path, folder), "utf8");
  const list = (path: string, kind: RegExp): string[] =>
    readdirSync(new URL(path, folder))
      .filter((name) => kind.test(name))
      .sort();

  const files = new Map(list(".", /\.(?:js|svg)$/).map((name) => [name, read(name)]));
  const styles = list("styles", /\.css$/).map((name) => read(`styles/${name}`));
  files.set("dashboard.css", styles.join("\n"));
  const version = createHash("sha256")
    .update([...files.values()].join())
    .digest("hex")
    .slice(0, 10);

  const sendBundle: RequestHandler = (request, response) => {
    const packed = request.acceptsEncodings("gzip") === "gzip";
    const root = fileURLToPath(new URL("../dist/editor/", folder));
    // The version does not cover it, so a browser asks each time whether it has changed.
    const headers = { "cache-control": "no-cache", ...(packed && { "content-encoding": "gzip" }) };
    response.type("js").vary("accept-encoding");
    response.sendFile(packed ? `${EDITOR_BUNDLE}.gz` : EDITOR_BUNDLE, { root, headers }, (error) => {
      if (error && !response.headersSent) response.status(404).type("text").end("Run npm run build to make this.");
    });
  };

  return {
    url: (name) => site.to(`/assets/${name}`, { v: version }),
    serve(request, response, next) {
      const { name } = request.params;
      if (name === EDITOR_BUNDLE) return sendBundle(request, response, next);
      if (!files.has(name)) return next();
      if (request.query.v === version) response.set("cache-control", "public, max-age=31536000, immutable");
      response.type(name).send(files.get(name));
    },
  };
}
