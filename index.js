// For game panels, which run one file with a short name and never `npm start`. They may run it through tsx or
// ts-node, so it is plain JavaScript, and the bot gets a process of its own with no loader in it.
import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const LOADER = /(?:^|\s)(?:-r|--require|--import|--(?:experimental-)?loader)[= ]\S*\b(?:tsx|ts-node)\b\S*/g;
const env = { ...process.env, NODE_OPTIONS: (process.env.NODE_OPTIONS ?? "").replace(LOADER, "") };

let child;
let stopping = false;
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => {
    stopping = true;
    // On Windows the console tells the child itself, and `kill` would end it at once.
    if (process.platform !== "win32") child?.kill(signal);
  });
}

function run(args, cwd) {
  child = spawn(process.execPath, args, { cwd, env, stdio: "inherit" });
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", (code, signal) => {
      if (signal === "SIGKILL") console.error("Shopbell was killed. On a panel, that usually means too little memory.");
      resolve(code ?? (stopping && signal !== "SIGKILL" ? 0 : 1));
    });
  });
}

const code = await run([here("scripts/ready.mjs")], here("."));
process.exit(code !== 0 || stopping ? code : await run([here("dist/bin/shopbell.js"), ...process.argv.slice(2)]));
