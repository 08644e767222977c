// Bundles the program and the dashboard's template editor into dist/. Types are checked by `npm run typecheck`.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

// esbuild is a Go program, whose garbage would otherwise be more than a small plan's memory.
process.env.GOMEMLIMIT ??= "120MiB";

const manifestOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
const packageFolderOf = (path) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];

/** discord.js would bring a second copy of its REST client, as CommonJS, and each of the two its own undici. */
const oneCopyEach = {
  name: "one-copy-each",
  setup({ onResolve, resolve }) {
    const files = new Map();
    onResolve({ filter: /^(@discordjs\/rest|undici)$/ }, async ({ path, resolveDir, pluginData }) => {
      if (pluginData === "again") return undefined;
      const found = await resolve(path, { resolveDir, kind: "require-call", pluginData: "again" });
      if (found.errors.length > 0) return found;
      const { version } = manifestOf(packageFolderOf(found.path));
      if (!files.has(`${path}@${version}`)) files.set(`${path}@${version}`, found.path);
      return { path: files.get(`${path}@${version}`) };
    });
  },
};

/** One file loads in far less time and memory than its hundreds of modules. What is imported on demand stays apart. */
const program = await build({
  entryPoints: ["bin/shopbell.ts"],
  outdir: "dist/bin",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Only what cannot be bundled is left for an install to fetch.
  external: Object.keys(manifestOf(".").dependencies),
  // For the CommonJS packages inside.
  banner: {
    js: 'import { createRequire as __requireFrom } from "node:module"; const require = __requireFrom(import.meta.url);',
  },
  // Names are kept, so that a stack trace in a log can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 500,
  legalComments: "none",
  plugins: [oneCopyEach],
  metafile: true,
  write: false,
});

const editor = await build({
  entryPoints: ["assets/editor/codemirror.js"],
  // The Liquid mode expects HTML between its tags, and would bring parsers for HTML, CSS and JavaScript.
  alias: { "@codemirror/lang-html": "./assets/editor/markdown.js" },
  bundle: true,
  format: "esm",
  minify: true,
  metafile: true,
  write: false,
});

/** The license of each package in a bundle, since a copy of its code must carry it. */
function licensesOf({ metafile }) {
  const folders = new Set(Object.keys(metafile.inputs).flatMap((path) => packageFolderOf(path) ?? []));
  const holders = new Map();
  for (const folder of folders) {
    const { name, license } = manifestOf(folder);
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const text = files.map((file) => readFileSync(`${folder}/${file}`, "utf8")).join("\n") || `License: ${license}\n`;
    holders.set(text, (holders.get(text) ?? new Set()).add(name));
  }
  return [...holders].map(([text, names]) => `${[...names].join(", ")}\n\n${text}`).join("\n\n");
}

rmSync("dist", { recursive: true, force: true });
for (const folder of ["dist/bin", "dist/editor"]) mkdirSync(folder, { recursive: true });
for (const { path, text } of program.outputFiles)
  writeFileSync(path, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
writeFileSync("dist/LICENSES.txt", licensesOf(program));
const script = `/*! ${licensesOf(editor)}*/\n${editor.outputFiles[0].text}`;
writeFileSync("dist/editor/codemirror.js", script);
writeFileSync("dist/editor/codemirror.js.gz", gzipSync(script, { level: 9 }));
