import * as z from "zod";
import { refused } from "../../base/outcome.ts";
import type { Answer, Client } from "../client.ts";
import { id, text } from "../fields.ts";
import { fullId, ownId, type Product } from "../products.ts";
import { expected, NEEDS, PAGE, type Read } from "./api.ts";
import { memberSchema } from "./members.ts";
import { resourceIdIn, resourceUrl } from "./urls.ts";

/** As many products as a shop can have. */
const MOST_PAGES = 50;

const resourceSchema = z.object({ resource_id: id, author_id: id, title: text, tag_line: text });

function toProduct({
  resource_id,
  title,
  tag_line,
}: {
  resource_id: string;
  title?: string;
  tag_line?: string;
}): Product {
  return {
    id: fullId("builtbybit", resource_id),
    title: title ?? `Product ${resource_id}`,
    subtitle: tag_line,
    url: resourceUrl(resource_id),
  };
}

/** `health` would also accept a shared token, which can read no licenses. */
export async function tokenOwner(read: Read): Promise<Exclude<Answer<{ id: string }>, { status: "no" }>> {
  const answer = await read("members/self", memberSchema);
  if (answer.status === "no")
    return { status: "unauthorized", reason: `BuiltByBit finds no owner for the API token. ${NEEDS}` };
  return answer.status === "yes" ? { status: "yes", id: answer.data.member_id } : answer;
}

async function listAll(read: Read, list: "owned" | "collaborated"): Promise<Answer<{ products: Product[] }>> {
  const products = new Map<string, Product>();
  for (let page = 1; page <= MOST_PAGES; page++) {
    const answer = expected(await read(`resources/${list}?page=${page}`, z.array(resourceSchema)), "your products");
    if (answer.status !== "yes") return answer;
    const before = products.size;
    for (const each of answer.data) products.set(each.resource_id, toProduct(each));
    if (answer.data.length < PAGE || products.size === before) break;
  }
  return { status: "yes", products: [...products.values()] };
}

export function builtByBitResources(read: Read): Required<Pick<Client, "findProduct" | "listProducts" | "covers">> {
  // Whether a collaborator may read licenses is not known, so it is tried.
  async function covers(product: string): Promise<Answer> {
    const path = `resources/${encodeURIComponent(ownId(product))}`;
    const licenses = await read(`${path}/licenses`, z.array(z.object({ license_id: id })));
    if (licenses.status === "unclear") return licenses;
    if (licenses.status === "yes" && licenses.data.length > 0) return { status: "yes" };
    const owner = await tokenOwner(read);
    if (owner.status !== "yes") return owner;
    if (licenses.status !== "yes") return { status: "no" };
    // An empty list may be how another seller's licenses are hidden.
    const resource = await read(path, resourceSchema);
    if (resource.status !== "yes") return resource;
    return { status: resource.data.author_id === owner.id ? "yes" : "no" };
  }

  return {
    covers,

    async findProduct({ id: typed = "" }) {
      const resource_id = resourceIdIn(typed);
      if (!resource_id)
        return refused("That is not a BuiltByBit product. Give its number, or paste the address of its page.");
      const answer = await read(`resources/${resource_id}`, resourceSchema);
      if (answer.status === "no")
        return refused(`BuiltByBit has no product ${resource_id}. Paste the address of its page instead.`);
      if (answer.status === "unauthorized") return refused(`${answer.reason} Enter a token with /setup builtbybit.`);
      if (answer.status === "unclear") {
        const caveat = "BuiltByBit did not answer, so the title is missing. Shopbell will add it later.";
        return { status: "ok", product: toProduct({ resource_id }), caveat };
      }
      const product = toProduct(answer.data);
      if ((await covers(product.id)).status !== "no") return { status: "ok", product };
      return refused(
        `Your BuiltByBit token cannot read the licenses of ${product.title}. Check the number, or enter its author's token with /setup builtbybit.`,
      );
    },

    async listProducts({ known }) {
      const owned = await listAll(read, "owned");
      if (owned.status !== "yes") return owned;
      const isNew = (product: Product): boolean => !known.some((each) => each.id === product.id);
      const shared = await listAll(read, "collaborated");
      const others = shared.status === "yes" ? shared.products.filter(isNew) : [];
      const notes = others.map(
        ({ title, url }) => `You collaborate on ${title}. To add it too, use /product add with ${url}`,
      );
      return { status: "yes", found: owned.products.filter(isNew).map((product) => ({ product })), notes };
    },
  };
}
