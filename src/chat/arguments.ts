import { type Outcome, refused } from "../base/outcome.ts";
import { messageOf } from "../base/problem.ts";
import { waitAtMost } from "../base/wait.ts";
import type { Choice, Values } from "../messages/interaction.ts";
import { clip } from "../messages/text/shorten.ts";
import type { Services } from "../services.ts";
import { ANY_PRODUCT, findProduct } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { Action, Option } from "./command.ts";

type Value = string | boolean;

/** Discord lets a member submit text that autocomplete never offered, and Slack sends only text, so all is checked. */
export function readArguments(
  shop: Shop,
  { options = {} }: Action,
  values: Values,
): Outcome<{ args: Record<string, Value> }> {
  const args: Record<string, Value> = {};
  for (const [name, option] of Object.entries(options)) {
    const typed = values[name]?.replaceAll("\0", "").trim();
    if (!typed && option.required) return refused(`The option "${name}" is missing. ${option.description}.`);
    if (!typed) continue;
    const read = readArgument(shop, name, option, typed);
    if (read.status === "refused") return read;
    args[name] = read.value;
  }
  return { status: "ok", args };
}

function readArgument(shop: Shop, name: string, option: Option, typed: string): Outcome<{ value: Value }> {
  const ok = (value: Value): Outcome<{ value: Value }> => ({ status: "ok", value });
  if (option.type === "boolean") return ok(typed === "true");
  if (option.type === "product")
    return option.any && typed.toLowerCase() === ANY_PRODUCT ? ok(ANY_PRODUCT) : readProduct(shop, typed);
  if (option.type === "member" && !/^\d{1,20}$/.test(typed)) {
    return refused(
      `"${name}" must be a Discord member's ID. In Discord, turn on Developer Mode, right-click them and copy it. /customer lookup finds it from a name.`,
    );
  }
  if (!option.choices) return ok(typed);
  const choice = option.choices.find((each) =>
    [each, option.labels?.[each]].some((spelling) => spelling?.toLowerCase() === typed.toLowerCase()),
  );
  if (choice) return ok(choice);
  const shown = offeredChoices(shop, option).map((each) => each.name);
  return refused(`"${name}" must be one of: ${shown.join(", ")}.`);
}

function offeredChoices(shop: Shop, { offered, choices = [], labels }: Option): Choice[] {
  return (offered?.(shop) ?? choices).map((value) => ({ name: labels?.[value] ?? value, value }));
}

/** What was typed is not repeated, since a key often lands in the wrong box. */
export function readProduct(shop: Shop, typed: string): Outcome<{ value: string }> {
  const match = findProduct(shop, typed);
  if (match.status === "found") return { status: "ok", value: match.product.id };
  if (match.status === "ambiguous") {
    return refused(
      `Several products have that name. Give one of: ${match.candidates
        .slice(0, 10)
        .map(({ id }) => id)
        .join(", ")}.`,
    );
  }
  return refused(
    "This shop has no such product. Pick one from the list, or give its title, ID or URL. Staff add products with /product add.",
  );
}

/** Autocomplete cannot be deferred, so a search that is slower than this offers nothing. */
const SEARCH_PATIENCE_MS = 2000;

export async function suggestionsFor(services: Services, shop: Shop, option: Option, typed: string): Promise<Choice[]> {
  if (option.search) {
    let found: Choice[] = [];
    const search = option.search(services, shop, typed).then(
      (choices) => (found = choices),
      (error) => services.log.error(`A search failed: ${messageOf(error)}`),
    );
    await waitAtMost(SEARCH_PATIENCE_MS, search);
    return found;
  }
  const wanted = typed.trim().toLowerCase();
  const all =
    option.suggest?.(shop) ?? (option.type === "product" ? productChoices(shop, option) : offeredChoices(shop, option));
  const position = ({ name }: Choice): number => name.toLowerCase().indexOf(wanted);
  return all.filter((choice) => position(choice) >= 0).sort((a, b) => position(a) - position(b));
}

function productChoices(shop: Shop, { any }: Option): Choice[] {
  const products = shop.products.map(({ id, title }) => ({ name: `${clip(title, 70)} (${id})`, value: id }));
  return any ? [{ name: "Any product", value: ANY_PRODUCT }, ...products] : products;
}
