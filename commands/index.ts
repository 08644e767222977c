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

/** In the order that /help lists them. */
export const commands: Command[] = [
  link,
  verify,
  purchases,
  latest,
  unlink,
  privacy,
  help,
  setup,
  product,
  role,
  announce,
  customer,
  trace,
  doctor,
  dashboard,
];
