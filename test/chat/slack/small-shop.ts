import { pino } from "pino";
import type { Card } from "../../../src/messages/card.ts";
import type {
  CommandRequest,
  CommandSpec,
  Dispatcher,
  OptionSpec,
  OptionType,
  Response,
  StepRequest,
} from "../../../src/messages/interaction.ts";

const option = (name: string, type: OptionType, more: Partial<OptionSpec> = {}) => ({
  name,
  type,
  description: name,
  required: false,
  ...more,
});
const required = { required: true };
const action = (name: string | undefined, ...options: OptionSpec[]) => ({ name, description: "", options });
const command = (name: string, ...actions: CommandSpec["actions"]): CommandSpec => ({
  name,
  description: "",
  access: "anyone",
  actions,
});

export const commands = [
  command("help", action(undefined)),
  command("verify", action(undefined, option("key", "text"), option("product", "product"), option("file", "file"))),
  command("trace", action(undefined, option("file", "file"), option("value", "text"))),
  command(
    "role",
    action("add", option("product", "product", required), option("role", "role", required)),
    action("list"),
  ),
  command("grant", action(undefined, option("member", "member", required), option("reason", "text", required))),
  command(
    "route",
    action(
      undefined,
      option("channel", "channel", required),
      option("quiet", "boolean"),
      option("store", "text", { choices: ["polymart", "patchkit"] }),
    ),
  ),
];

export const card = (text: string, buttons?: Card["buttons"]): Card => ({ body: [{ spans: [{ text }] }], buttons });
export const says = (text: string, buttons?: Card["buttons"]) => ({
  run: async () => ({ cards: [card(text, buttons)] }),
});

export function smallDispatcher() {
  const dispatcher = {
    commands,
    requests: [] as (CommandRequest | StepRequest)[],
    respond: (_request: CommandRequest | StepRequest): Response => says("Done"),
    begin(request: CommandRequest | StepRequest) {
      dispatcher.requests.push(request);
      return dispatcher.respond(request);
    },
    suggest: () => [],
  };
  return dispatcher satisfies Dispatcher;
}

export function recordedLog() {
  const lines: string[] = [];
  return { lines, log: pino({ level: "trace" }, { write: (line) => lines.push(line) }) };
}
