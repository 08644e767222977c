import { mkdirSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { commands } from "../../commands/index.ts";
import { specOf } from "../../src/chat/command.ts";

/** Every command with its subcommand, such as "role add". */
export const EVERY_COMMAND = commands
  .map(specOf)
  .flatMap(({ name, actions }) => actions.map((each) => [name, each.name].filter(Boolean).join(" ")));

/** What people read in one shop. With SHOPBELL_TRANSCRIPTS set to a folder, it is saved there to be read. */
export function startTranscript(name: string) {
  const entries: { asked: string; text: string }[] = [];
  return {
    note<T extends { text: string; modal?: unknown }>(asked: string, shown: T): T {
      entries.push({ asked, text: shown.modal ? `${shown.text}\n${JSON.stringify(shown.modal)}` : shown.text });
      return shown;
    },
    /** The lines in which a word occurs, each with what led to it. */
    linesWith: (word: RegExp) =>
      entries.flatMap(({ asked, text }) =>
        text.split("\n").flatMap((line) => (word.test(line) ? `${asked} → ${line}` : [])),
      ),
    /** Fails unless every command was run, so that a new one cannot go unread. */
    finish(except: string[] = []) {
      const folder = process.env.SHOPBELL_TRANSCRIPTS;
      if (folder) {
        mkdirSync(folder, { recursive: true });
        writeFileSync(`${folder}/${name}.txt`, entries.map(({ asked, text }) => `>>> ${asked}\n${text}\n`).join("\n"));
      }
      const unread = EVERY_COMMAND.filter((words) => !entries.some(({ asked }) => `${asked} `.startsWith(`${words} `)));
      expect(unread.filter((words) => !except.includes(words))).toEqual([]);
      expect(this.linesWith(/Something went wrong|undefined|\[object|\(no text\)/)).toEqual([]);
    },
  };
}

/** Those that take no option, or need none. */
export function commandsWithoutOptions(): string[] {
  return commands
    .map(specOf)
    .flatMap(({ name, actions }) =>
      actions.flatMap((each) =>
        each.options.some(({ required }) => required) ? [] : [name, each.name].filter(Boolean).join(" "),
      ),
    );
}
