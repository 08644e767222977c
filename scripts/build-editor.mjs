// Bundles CodeMirror for the dashboard's template editor, so that a package needs none of it at run time.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const { outputFiles, metafile } = buildSync({
  entryPoints: ["assets/editor/codemirror.js"],
  // The Liquid mode expects HTML between its tags, and would bring parsers for HTML, CSS and JavaScript.
  alias: { "@codemirror/lang-html": "./assets/editor/markdown.js" },
  bundle: true,
  format: "esm",
  minify: true,
  metafile: true,
  write: false,
});

const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licenses = new Set(packages.map((folder) => readFileSync(`${folder}/LICENSE`, "utf8")));
const bundle = `/*! CodeMirror and what it depends on.\n\n${[...licenses].join("\n")}*/\n${outputFiles[0].text}`;

mkdirSync("dist/editor", { recursive: true });
writeFileSync("dist/editor/codemirror.js", bundle);
writeFileSync("dist/editor/codemirror.js.gz", gzipSync(bundle, { level: 9 }));
