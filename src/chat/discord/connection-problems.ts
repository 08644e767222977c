import type { Problem } from "../../base/problem.ts";
import { CONNECTION_CODES } from "../../messages/servers.ts";
import { CODES, type Failure } from "./failure.ts";
import { explain } from "./problems.ts";

export const SECOND_COPY: Problem = {
  code: CONNECTION_CODES.secondCopy,
  cause:
    "Another program is using this bot's token, and answered a command first. This copy did not run that command, so the two may hold different data.",
  fix: "Stop the other copy of Shopbell, such as one on your own computer or an old host. If you cannot find it, press Reset Token under Bot in Discord's developer portal, and give the new token to this copy only.",
};

const TOO_MANY_TODAY: Problem = {
  code: "discord-command-limit",
  cause: "Discord lets a bot create 200 commands a day, and they are used up.",
  fix: "Stop any other program that registers commands with this token. The limit ends within a day.",
};

export function notRegistered(failure: Failure): Problem {
  const { cause, fix } = explain(failure, { [CODES.tooManyCommands]: TOO_MANY_TODAY });
  return {
    code: "discord-commands",
    cause: `Could not register the slash commands, so they may be missing or out of date. ${cause}`,
    fix: `Shopbell keeps trying. ${fix}`,
  };
}
