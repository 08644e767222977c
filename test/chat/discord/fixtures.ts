import pino from "pino";
import { onTestFinished, vi } from "vitest";
import type { ApiOptions } from "../../../src/chat/discord/api.ts";
import { startGateway } from "../../../src/chat/discord/gateway.ts";
import { createDiscord } from "../../../src/chat/discord/rest.ts";
import type { Card } from "../../../src/messages/card.ts";
import type { CommandSpec, Dispatcher, OptionSpec } from "../../../src/messages/interaction.ts";
import { startDiscord } from "../../support/discord/index.ts";

export const card = (text: string, more: Partial<Card> = {}): Card => ({ body: [{ spans: [{ text }] }], ...more });
export const saying = (text: string) => ({ run: async () => ({ cards: [card(text)] }) });

const option = (name: string, type: OptionSpec["type"], more: Partial<OptionSpec> = {}): OptionSpec => ({
  name,
  type,
  description: `The ${name}`,
  required: false,
  ...more,
});

export const COMMANDS: CommandSpec[] = [
  {
    name: "verify",
    description: "Check a key",
    access: "anyone",
    actions: [{ description: "Check a key", options: [option("key", "text"), option("file", "file")] }],
  },
  {
    name: "role",
    description: "Role rules",
    access: "staff",
    actions: [
      {
        name: "add",
        description: "d".repeat(150),
        options: [
          option("product", "product", { required: true }),
          option("role", "role"),
          option("member", "member"),
          option("channel", "channel"),
          option("quiet", "boolean"),
          option("store", "text", { choices: ["polymart", "patchkit"] }),
        ],
      },
      { name: "list", description: "List them", options: [] },
    ],
  },
];

/** A stand-in with one server, and the REST side of the adapter. Both read a clock that `skip` moves on. */
export async function setUp(options: Partial<ApiOptions> = {}) {
  let skipped = 0;
  const clock = () => Date.now() + skipped;
  const discord = await startDiscord({ clock });
  onTestFinished(() => discord.close());
  const logged: string[] = [];
  const log = pino({ level: "debug" }, { write: (line: string) => void logged.push(line) });
  const settings = { token: discord.token, apiUrl: discord.apiUrl, clock, log, ...options };
  const skip = (ms: number) => {
    skipped += ms;
  };
  return { ...createDiscord(settings), discord, server: discord.addServer(), settings, clock, skip, logged };
}

export function connect({ settings, servers, ban }: Awaited<ReturnType<typeof setUp>>) {
  const dispatcher = {
    commands: COMMANDS,
    begin: vi.fn<Dispatcher["begin"]>(() => saying("Done")),
    suggest: vi.fn<Dispatcher["suggest"]>(async () => []),
  };
  const events = {
    ready: vi.fn(),
    botJoined: vi.fn(),
    botRemoved: vi.fn(),
    memberJoined: vi.fn(),
    memberChanged: vi.fn(),
  };
  const gateway = startGateway({ ...settings, servers, ban, dispatcher, events });
  onTestFinished(() => gateway.stop());
  return { gateway, dispatcher, events };
}

export async function setUpConnected() {
  const world = await setUp();
  const bot = connect(world);
  await world.discord.connected();
  return { ...world, ...bot, member: world.server.addMember() };
}
