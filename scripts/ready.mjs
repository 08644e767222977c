// Installs and builds whatever is missing or out of date, so that a fresh clone or a `git pull` just runs.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Shopbell needs Node.js 20.19 or later, and this is ${process.version}. Install a newer one.`);
  process.exit(1);
}

const succeeds = (command, stdio) => spawnSync(command, { shell: true, stdio }).status === 0;

function npm(command) {
  if (succeeds(`npm ${command}`, ["ignore", 2, 2])) return;
  console.error(`"npm ${command}" failed. The lines above say why.`);
  process.exit(1);
}

function digest(paths) {
  const hash = createHash("sha256");
  for (const path of paths) if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  return hash.digest("hex");
}

function unlessCurrent(stamp, wanted, work) {
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  work();
  writeFileSync(stamp, wanted);
}

function installed() {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const present = ([path, { version, optional }]) => {
    const manifest = join(path, "package.json");
    return existsSync(manifest) ? JSON.parse(readFileSync(manifest, "utf8")).version === version : optional;
  };
  return Object.entries(packages).every((entry) => entry[0] === "" || present(entry)) && compilerRuns();
}

/** It is a native program, so one that was uploaded from another system is there but does not run. */
const compilerRuns = () => spawnSync(process.execPath, ["-e", 'require("esbuild").transformSync("")']).status === 0;

function install() {
  const system = `${process.platform} ${process.arch} ${digest(["package-lock.json"])}`;
  const complete = () => {
    if (installed()) return;
    console.error("Installing dependencies. The first time, this can take a few minutes.");
    npm("ci --include=dev");
  };
  // The stamp outlives `npm install --omit=dev`. A built bot starts without those packages, but other scripts do not.
  if (/^pre(?!start$)/.test(process.env.npm_lifecycle_event ?? "")) complete();
  unlessCurrent("node_modules/.shopbell-ready", system, complete);
}

/** Tried at every start, since no stamp shows an upload or a change of image. If it fails, the bot says what to do. */
function mendSqlite() {
  if (spawnSync(process.execPath, ["-e", 'require("better-sqlite3")(":memory:")']).status === 0) return;
  console.error("better-sqlite3 was not built for this system and Node.js. Rebuilding it can take a few minutes.");
  succeeds("npm rebuild better-sqlite3", ["ignore", 2, 2]);
}

function build() {
  const sources = ["bin", "commands", "src", "assets/editor"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  );
  const recipes = ["tsconfig.json", "package-lock.json", "scripts/build.mjs"];
  unlessCurrent("dist/.sources", digest([...recipes, ...sources.sort()]), () => {
    // Stamped as installed, and then uploaded without the permission to run it.
    if (!compilerRuns()) npm("ci --include=dev");
    npm("run --silent build");
  });
}

// As npm's own `prepare` step this only builds, and leaves even that to `npm start` if the compiler was left out.
const preparing = process.env.npm_lifecycle_event === "prepare";
// A package has no sources, and comes built.
if (existsSync("src")) {
  if (!preparing) install();
  if (!preparing || compilerRuns()) build();
}
if (!preparing && existsSync("node_modules/better-sqlite3")) mendSqlite();

// `npm start` uses `exec`, or the shell would keep SIGTERM from the bot. Windows has no such command, so it gets one.
if (process.platform === "win32") {
  mkdirSync("node_modules/.bin", { recursive: true });
  writeFileSync("node_modules/.bin/exec.cmd", "@%*\r\n");
}
