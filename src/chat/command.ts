import type { Config } from "../base/config.ts";
import type { Actor } from "../customers/audit.ts";
import type {
  Caller,
  Choice,
  CommandSpec,
  Form,
  OptionType,
  Progress,
  Result,
  Upload,
  Values,
} from "../messages/interaction.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";

export interface Context {
  services: Services;
  shop: Shop;
  caller: Caller;
  actor: Actor;
  progress: Progress;
  upload?: Upload;
  commands: readonly Command[];
}

export interface Option {
  type: OptionType;
  description: string;
  required?: boolean;
  choices?: readonly string[];
  /** What menus show for each choice. It may be typed in place of the value. */
  labels?: Record<string, string>;
  /** The choices that this shop is shown. The others can still be typed. */
  offered?(shop: Shop): readonly string[];
  /** For a product: also accept `any`. */
  any?: boolean;
  suggest?(shop: Shop): Choice[];
  /** In place of `suggest`, where the choices are too many to list. */
  search?(services: Services, shop: Shop, typed: string): Promise<Choice[]>;
}

type Options = Record<string, Option>;

type ValueOf<O extends Option> = O["type"] extends "boolean"
  ? boolean
  : O extends { choices: readonly (infer Chosen)[] }
    ? Chosen
    : string;

/** A product arrives as its full ID, already found in the shop. */
export type Args<O extends Options> = {
  [Name in keyof O]: O[Name] extends { required: true } ? ValueOf<O[Name]> : ValueOf<O[Name]> | undefined;
};

interface Handler<A> {
  /** Acts on the caller's own Discord account, so Slack cannot run it. */
  needsMember?: boolean;
  /** Changes nothing, so the shop's support role may run it as well as staff. */
  forSupport?: boolean;
  /** A form must be the first answer, so this cannot wait. If it returns none, `run` runs. */
  form?(context: Context, args: A): Form | undefined;
  run?(context: Context, args: A): Promise<Result> | Result;
}

/** Whether /help lists it for this shop. It can be run either way. */
type Fits = (shop: Shop, config: Config) => boolean;

export interface Action<O extends Options = Options> extends Handler<Args<O>> {
  fits?: Fits;
  /** The command's own if left out. */
  description?: string;
  options?: O;
  /** Also offers it under this name on a right-click of a member. */
  memberMenu?: string;
}

/** What a button or a form leads to. Its ID is `<command>:<step>:<argument>`, and it has its command's access. */
export interface Step extends Handler<{ argument: string; values: Values }> {
  /** Replaces the message whose button was pressed. */
  inPlace?: boolean;
  /** Stands in for running the command, as the greeting's button does. */
  likeCommand?: boolean;
}

export interface Command {
  name: string;
  description: string;
  access: "anyone" | "staff";
  /** Its heading in /help. */
  task?: string;
  fits?: Fits;
  /** Subcommands by name. A command without any has one action, named `""`. */
  actions: Record<string, Action>;
  steps?: Record<string, Step>;
  /** In a server that has no shop yet: open one, or answer with this. Other commands point to /setup. */
  withoutShop?: "open" | ((commands: readonly Command[], caller: Caller) => Result);
}

/** Types a handler's arguments from its options. */
export function action<const O extends Options>(definition: Action<O>): Action {
  return definition as Action;
}

export function specOf({ name, description, access, actions }: Command): CommandSpec {
  return {
    name,
    description,
    access,
    actions: Object.entries(actions).map(([actionName, { options = {}, ...rest }]) => ({
      name: actionName || undefined,
      description: rest.description ?? description,
      memberMenu: rest.memberMenu,
      options: Object.entries(options).map(
        ([optionName, { type, description, required = false, choices, labels, offered, suggest, search }]) => ({
          name: optionName,
          type,
          description,
          required,
          // Commands are registered once for all shops, so a list that depends on the shop is an autocomplete.
          choices: offered ? undefined : choices,
          labels,
          autocomplete: type === "product" || (offered ?? suggest ?? search) !== undefined,
        }),
      ),
    })),
  };
}
