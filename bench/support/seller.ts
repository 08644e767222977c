import type { Outside } from "../../test/support/outside.ts";
import { listingOf } from "./purchases.ts";

/** Adds a product and a role that it earns through the slash commands, and returns the role's ID. */
export async function sell({ server, polymart }: Outside, product: string): Promise<string> {
  polymart.addProduct(listingOf(product));
  const role = server.addRole();
  const seller = server.addMember({ staff: true });
  await seller.command("product add", { store: "polymart", id: product });
  await seller.command("role add", { product, role: role.id });
  return role.id;
}
