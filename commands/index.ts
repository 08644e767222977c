import type { Command } from "../src/chat/command.ts";
import { announce } from "./announce.ts";
import { customer } from "./customer.ts";
import { dashboard } from "./dashboard.ts";
import { doctor } from "./doctor.ts";
import { help } from "./help.ts";
import { latest } from "./latest.ts";
import { link } from "./link.ts";
import { privacy } from "./privacy.ts";
import { product } from "./product.ts";
import { purchases } from "./purchases.ts";
import { role } from "./role.ts";
import { setup } from "./setup.ts";
import { trace } from "./trace.ts";
import { unlink } from "./unlink.ts";
import { verify } from "./verify.ts";

/** In the order, and under the headings, that /help gives them. */
const BY_TASK: Record<string, Command[]> = {
  "Prove a purchase": [link, verify, purchases, unlink],
  "Look something up": [latest, help],
  "Your data": [privacy],
  "Set up the shop": [setup],
  "List your products": [product],
  "Give buyers their roles": [role],
  "Announce releases and sales": [announce],
  "Help a customer": [customer],
  "Trace a leak": [trace],
  "Check on the shop": [doctor, dashboard],
};

export const commands: Command[] = Object.entries(BY_TASK).flatMap(([task, group]) =>
  group.map((command) => ({ ...command, task })),
);
