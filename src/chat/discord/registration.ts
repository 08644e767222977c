import type { Logger } from "pino";
import type { Problem } from "../../base/problem.ts";
import { backoff, pause } from "../../base/wait.ts";
import type { CommandSpec } from "../../messages/interaction.ts";
import type { Api } from "./api.ts";
import type { Ban } from "./ban.ts";
import { commandBodies } from "./commands.ts";
import { notRegistered } from "./connection-problems.ts";
import { failureOf, RECONNECTING } from "./failure.ts";

interface Registration {
  api: Api;
  ban: Ban;
  commands: readonly CommandSpec[];
  log: Logger;
  stop: AbortSignal;
  /** Called after each attempt, with nothing once Discord has the commands. */
  onOutcome(problem?: Problem): void;
}

/** Tries until Discord has the slash commands. */
export async function registerCommands(applicationId: string, registration: Registration): Promise<void> {
  const { api, ban, commands, log, stop, onOutcome } = registration;
  for (let failures = 0; !stop.aborted; failures++) {
    try {
      await api.send("PUT", `/applications/${applicationId}/commands`, { body: commandBodies(commands) });
      return onOutcome();
    } catch (error) {
      const failure = failureOf(error);
      if (stop.aborted || failure.kind === "bad-token") return;
      const problem = notRegistered(failure);
      log.warn(problem.cause);
      onOutcome(problem);
      if (ban.active()) await ban.waitOut(stop);
      else await pause(Math.max(failure.afterMs ?? 0, backoff(failures, RECONNECTING)), stop);
    }
  }
}
