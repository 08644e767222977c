import { type Outcome, refused } from "../base/outcome.ts";
import { messageOf } from "../base/problem.ts";
import { COLORS } from "../messages/card.ts";
import type {
  Caller,
  CommandRequest,
  Dispatcher,
  Form,
  Progress,
  Reply,
  Response,
  Result,
  StepRequest,
} from "../messages/interaction.ts";
import { prose } from "../messages/text/commands.ts";
import type { Services } from "../services.ts";
import { actingAs } from "../setup/acting.ts";
import { NO_DISCORD } from "../shops/channels.ts";
import { openShopFor } from "../shops/servers.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import type { ShopEntry } from "../shops/shops.ts";
import { refusalOf } from "./access.ts";
import { readArguments, suggestionsFor } from "./arguments.ts";
import { type Action, type Command, type Context, specOf } from "./command.ts";
import { withNames } from "./names.ts";

/** A command's action or step, with its input bound. */
interface Call {
  command: Command;
  needsMember?: boolean;
  forSupport?: boolean;
  inPlace?: boolean;
  likeCommand?: boolean;
  form(context: Context): Form | undefined;
  run(context: Context): Promise<Result> | Result | undefined;
}

const OUTDATED = refused("That is no longer available. /help lists the commands.");
const IN_DISCORD = refused("That command needs your Discord account, so run it in the Discord server.");
const NO_SHOP = refused(
  "Shopbell is not set up in this server yet. Somebody with Manage Server must run /setup start.",
);

/** The one way in for every command, button, form and autocomplete, so that no check of access can be skipped. */
export function createDispatcher(services: Services, commands: readonly Command[]): Dispatcher {
  const byName = new Map(commands.map((command) => [command.name, command]));

  function entryFor(caller: Caller): ShopEntry | undefined {
    return caller.platform === "slack" ? services.shops.entry(HOME) : services.shops.ofServer(caller.serverId);
  }

  /** Never throws, and never shows or logs what was typed. */
  function later(
    command: string,
    work: (progress: Progress) => Promise<Result | undefined> | Result | undefined,
    inPlace?: boolean,
  ): Response {
    async function run(progress: Progress): Promise<Reply> {
      try {
        return replyOf((await work(progress)) ?? OUTDATED);
      } catch (error) {
        services.log.error(`/${command} failed: ${messageOf(error)}`);
        return replyOf(
          refused("Something went wrong on the bot's side. Try again in a moment. The bot's log has the cause."),
        );
      }
    }
    return { run, inPlace };
  }

  function begin(request: CommandRequest | StepRequest): Response {
    const { caller } = request;
    const call = "step" in request ? stepCall(byName, request) : actionCall(byName, request);
    const answer = (result: Result): Response => later("", () => result);
    if (!call) return answer(OUTDATED);
    const { name, withoutShop } = call.command;
    const entry = entryFor(caller);
    const refusal = refusalOf(call.command, call, caller, entry?.shop);
    if (refusal) return answer(refusal);
    if (call.needsMember && caller.platform !== "discord") return answer(services.servers ? IN_DISCORD : NO_DISCORD);

    const upload = "upload" in request ? request.upload : undefined;
    const actor = `${caller.platform}:${caller.id}`;
    const contextOf = (shop: Shop, progress: Progress): Context => ({
      // What a buyer's command teaches the shop about a product is not that buyer's change.
      services: call.command.access === "anyone" ? services : actingAs(services, actor),
      shop,
      caller,
      actor,
      progress,
      upload,
      commands,
    });
    const run = (shop: Shop, progress: Progress): Promise<Reply> =>
      withNames(contextOf(shop, progress), call.command, async (context) =>
        replyOf((await call.run(context)) ?? OUTDATED),
      );
    if (entry?.damage) {
      return answer(
        refused(
          "This shop is paused because its settings cannot be read. Whoever runs the bot can find the cause with: shopbell doctor",
        ),
      );
    }
    // While `home` has no server, any /setup may be the owner's that gives it one.
    const unsettled = !entry || (call.likeCommand && !services.shops.entry(HOME)?.shop.serverId);
    if (withoutShop === "open" && unsettled && caller.platform === "discord") {
      return later(name, async (progress) => {
        const opened = await openShopFor(services, caller.serverId, caller.id);
        return opened.status === "ok" ? run(opened.shop, progress) : opened;
      });
    }
    if (entry) {
      const form = call.form(contextOf(entry.shop, () => {}));
      return form ? { form } : later(name, (progress) => run(entry.shop, progress), call.inPlace);
    }
    return answer(typeof withoutShop === "function" ? withoutShop(commands, caller) : NO_SHOP);
  }

  return {
    commands: commands.map(specOf),
    begin,
    async suggest({ caller, command: name, action = "", values }, focused) {
      const command = byName.get(name);
      const found = own(command?.actions, action);
      const option = own(found?.options, focused);
      const entry = entryFor(caller);
      if (!command || !found || !option || !entry || entry.damage || refusalOf(command, found, caller, entry.shop))
        return [];
      return suggestionsFor(services, entry.shop, option, values[focused] ?? "");
    },
  };
}

function own<T>(record: Record<string, T> | undefined, name: string): T | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

function findAction(commands: Map<string, Command>, request: CommandRequest): [Command?, Action?] {
  const command = commands.get(request.command);
  if (command) return [command, own(command.actions, request.action ?? "")];
  for (const each of commands.values()) {
    const action = Object.values(each.actions).find(({ memberMenu }) => memberMenu === request.command);
    if (action) return [each, action];
  }
  return [];
}

function actionCall(commands: Map<string, Command>, request: CommandRequest): Call | undefined {
  const [command, action] = findAction(commands, request);
  if (!command || !action) return undefined;
  const read = (shop: Shop): Outcome<{ args: never }> =>
    readArguments(shop, action, request.values) as Outcome<{ args: never }>;
  return {
    command,
    needsMember: action.needsMember,
    forSupport: action.forSupport,
    likeCommand: true,
    form(context) {
      const outcome = read(context.shop);
      return outcome.status === "ok" ? action.form?.(context, outcome.args) : undefined;
    },
    run(context) {
      const outcome = read(context.shop);
      return outcome.status === "ok" ? action.run?.(context, outcome.args) : outcome;
    },
  };
}

function stepCall(commands: Map<string, Command>, { step: id, values }: StepRequest): Call | undefined {
  const [commandName = "", stepName = "", ...rest] = id.split(":");
  const command = commands.get(commandName);
  const step = own(command?.steps, stepName);
  if (!command || !step) return undefined;
  const input = { argument: rest.join(":"), values };
  return {
    command,
    needsMember: step.needsMember,
    forSupport: step.forSupport,
    inPlace: step.inPlace,
    likeCommand: step.likeCommand,
    form: (context) => step.form?.(context, input),
    run: (context) => step.run?.(context, input),
  };
}

function replyOf(result: Result): Reply {
  if ("cards" in result) return result;
  return { cards: ["reason" in result ? { color: COLORS.warning, body: prose(result.reason) } : result] };
}
