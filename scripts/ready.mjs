// Installs and builds whatever is missing or out of date, so that a fresh clone or a `git pull` just runs.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Shopbell needs Node.js 20.19 or later, and this is ${process.version}. Install a newer one.`);
  process.exit(1);
}

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ["ignore", 2, 2] });
  if (status === 0) return;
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
  const works = spawnSync(process.execPath, ["-e", 'require("better-sqlite3")(":memory:")']).status === 0;
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const present = ([path, { version, optional }]) => {
    const manifest = join(path, "package.json");
    return existsSync(manifest) ? JSON.parse(readFileSync(manifest, "utf8")).version === version : optional;
  };
  return works && Object.entries(packages).every((entry) => entry[0] === "" || present(entry));
}

function install() {
  unlessCurrent("node_modules/.shopbell-ready", `${process.versions.modules} ${digest(["package-lock.json"])}`, () => {
    if (installed()) return;
    console.error("Installing dependencies. The first time, this can take a few minutes.");
    npm("ci --include=dev");
  });
}

function build() {
  const sources = ["bin", "commands", "src"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  );
  unlessCurrent("dist/.sources", digest(["tsconfig.json", ...sources.sort()]), () => {
    rmSync("dist", { recursive: true, force: true });
    npm("run --silent build");
  });
}

// An installed package has no sources, and is ready as it is.
if (existsSync("src")) {
  // As npm's own `prepare` step this only builds, and leaves even that to `npm start` if the compiler was left out.
  if (process.env.npm_lifecycle_event !== "prepare") install();
  if (existsSync("node_modules/typescript")) build();
}

// `npm start` uses `exec`, or the shell would keep SIGTERM from the bot. Windows has no such command, so it gets one.
if (process.platform === "win32") {
  mkdirSync("node_modules/.bin", { recursive: true });
  writeFileSync("node_modules/.bin/exec.cmd", "@%*\r\n");
}
