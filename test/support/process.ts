import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

/** The built program. `npm test` builds it first. */
export const BINARY = fileURLToPath(new URL("../../dist/bin/shopbell.js", import.meta.url));

export interface Launch {
  /** The whole environment, apart from PATH. It must keep the service addresses on loopback. */
  env: Record<string, string | undefined>;
  cwd: string;
  /** An installed `shopbell` to run instead of this checkout's. */
  binary?: string;
}

export type Shopbell = ReturnType<typeof launch>;

export function launch(args: string[], { env, cwd, binary }: Launch) {
  const [command, ...first] = binary ? [binary] : [process.execPath, BINARY];
  const child = spawn(command, [...first, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  const output = { stdout: "", stderr: "" };
  const exited = once(child, "close").then(([code]) => code as number | null);
  const listening = new Promise<string>((resolve, reject) => {
    let found = false;
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output.stdout += text;
      const url = found ? undefined : /listening on (http:\S+)\s/.exec(output.stdout)?.[1];
      found ||= url !== undefined;
      if (url) resolve(url);
    });
    exited.then((code) => reject(new Error(`Shopbell ended with ${code} before listening:\n${output.stderr}`)));
  });
  listening.catch(() => {});
  child.stderr.setEncoding("utf8").on("data", (text) => {
    output.stderr += text;
  });
  return {
    child,
    output,
    exited,
    /** Resolves to the bot's address. */
    listening,
    kill(signal: NodeJS.Signals = "SIGKILL") {
      child.kill(signal);
      return exited;
    },
  };
}

/** Runs one command to its end. */
export async function shopbell(args: string[], options: Launch) {
  const { exited, output } = launch(args, options);
  const code = await exited;
  return { code, ...output };
}
