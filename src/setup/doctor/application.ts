import { type Application, type ConnectionReport, ENDPOINT_SET } from "../../messages/servers.ts";
import { HOME, type Shop } from "../../shops/shop.ts";
import { type Finding, fault, fine, warning } from "./finding.ts";

/** The settings in Discord's developer portal, beside what the running bot's connection really has. */
export function examineApplication(application: Application, connection: ConnectionReport, shop: Shop): Finding[] {
  const problems = [...connection.problems, ...(application.commandsGoElsewhere ? [ENDPOINT_SET] : [])];
  const findings = [
    ...(problems.length > 0 ? problems.map(fault) : [fine(`Discord accepts the token of ${application.botName}.`)]),
    examineIntent(application, connection),
  ];
  if (application.needsCodeGrant) {
    const cause = "Requires OAuth2 Code Grant is on, so the bot's invite link does not work.";
    const fix = "Whoever runs the bot turns it off under Bot in Discord's developer portal.";
    findings.push(shop.serverId ? warning(cause, fix) : fault({ cause, fix }));
  }
  // Hosting other sellers is a choice, so this is no warning.
  if (shop.id === HOME) findings.push(fine(application.isPublic ? PUBLIC : "Only you can invite the bot to a server."));
  return findings;
}

const PUBLIC =
  "The bot is public, so anybody can invite it and run their own shop on your machine. To stop that, open Discord's developer portal, set Installation → Install Link to None, and then turn off Bot → Public Bot.";

function examineIntent(application: Application, connection: ConnectionReport): Finding {
  const result = "a buyer who rejoins gets their roles only at the next re-check or with /purchases";
  if (!application.membersIntent) {
    return warning(
      `The Server Members intent is off, so ${result}.`,
      "Whoever runs the bot must turn it on under Bot in Discord's developer portal, and restart Shopbell.",
    );
  }
  if (connection.membersIntent === false) {
    return warning(
      `The Server Members intent is on in the developer portal, but the bot connected without it, so ${result}.`,
      "Whoever runs the bot restarts Shopbell.",
    );
  }
  return fine(
    `The Server Members intent is on${connection.membersIntent ? ", so roles return when a buyer rejoins" : ""}.`,
  );
}
