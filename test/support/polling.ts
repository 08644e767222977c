import { CHORES } from "../../src/app/chores.ts";
import { startWorld, type World, type WorldOptions } from "./world.ts";

/** A world with polling on, in which the test starts each round. */
export async function startPolling(options: Omit<WorldOptions, "env"> = {}) {
  const world = await startWorld({ ...options, env: { POLL_SECONDS: "300" } });
  return Object.assign(world, { poll: () => poll(world) });
}

/** One round, and all that follows from it. */
export async function poll(world: World) {
  await world.idle();
  await CHORES.poll.run(world.services);
  await world.idle();
}

/** The versions that a channel has announced, oldest first. */
export const versionsIn = ({ messages }: { messages: { text: string }[] }) =>
  messages.flatMap(({ text }) => /(\S+) is out/.exec(text)?.[1]?.replaceAll("\\", "") ?? []);
