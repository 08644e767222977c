import { setImmediate } from "node:timers/promises";
import { pino } from "pino";
import { startSlackCommands } from "../../../src/chat/slack/commands.ts";
import { card, smallDispatcher } from "./small-shop.ts";

// Run as a child process, which prints the timers and sockets that are left after stopping.
const dispatcher = smallDispatcher();
dispatcher.respond = () => ({
  run: (progress) => {
    progress(card("Never ends"));
    return new Promise(() => {});
  },
});
const bot = startSlackCommands({ ...JSON.parse(process.argv[2] ?? ""), dispatcher, log: pino({ level: "silent" }) });
process.stdin.resume().on("end", async () => {
  await bot.stop();
  // Closed sockets leave the list on the next turn of the event loop.
  await setImmediate();
  await setImmediate();
  console.log(JSON.stringify(process.getActiveResourcesInfo().filter((kind) => /TCP|Connect|Timeout/.test(kind))));
});
