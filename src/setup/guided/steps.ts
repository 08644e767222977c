import type { Outcome } from "../../base/outcome.ts";
import type { Marketplace } from "../../marketplaces/marketplace.ts";
import { ownId } from "../../marketplaces/products.ts";
import type { Card, RichText } from "../../messages/card.ts";
import type { Progress, Result, Values } from "../../messages/interaction.ts";
import { done } from "../../messages/replies.ts";
import { prose } from "../../messages/text/commands.ts";
import { rich, role } from "../../messages/text/rich.ts";
import { ANY_PRODUCT, titleOf } from "../../shops/products.ts";
import { addProduct, removeProduct } from "../products.ts";
import { chooseRole, makeRoles } from "../role-plans.ts";
import { guidedCard, type Showing } from "./card.ts";
import { usePlaces } from "./channels.ts";
import { connect, describeGathered } from "./products.ts";
import { productByHandle } from "./roles.ts";
import type { Scene } from "./screen.ts";

/** Moves on after a success, and stays with the reason after a refusal. */
function after(scene: Scene, outcome: Outcome, stay: Showing, news: RichText, stage?: string): Promise<Card> {
  return guidedCard(
    scene,
    outcome.status === "ok" ? { stage, news } : { ...stay, news: rich`⚠️ ${prose(outcome.reason)}` },
  );
}

export async function findStep(
  scene: Scene,
  marketplace: Marketplace,
  values: Values,
  progress: Progress,
): Promise<Card> {
  const { news, settled } = await connect(scene, marketplace, values, progress);
  // A shop that has roles would otherwise skip that stage, and its new products might earn none.
  const onward = scene.shop.roleRules.length > 0 ? "roles" : undefined;
  return guidedCard(scene, { news, stage: settled ? onward : "products" });
}

export async function dropStep(scene: Scene, products: string[]): Promise<Card> {
  const { services, shop } = scene;
  if (shop.roleRules.length > 0)
    return guidedCard(scene, {
      stage: "products",
      news: rich`⚠️ Your products already earn roles, so removing one can take roles away. Use \`/product remove\`, which asks first.`,
    });
  for (const { id } of shop.products.filter(({ id }) => products.includes(id))) await removeProduct(services, shop, id);
  return guidedCard(scene, { stage: "products" });
}

export async function planStep(scene: Scene, argument: string): Promise<Card> {
  const which = (["everybody", "each"] as const).filter((kind) => argument.split(":").includes(kind));
  const made = await makeRoles(scene.services, scene.shop, scene.caller, which);
  return after(scene, made, { stage: "roles" }, rich`✅ The roles are ready. \`/role list\` shows them.`);
}

export async function roleStep(scene: Scene, handle: string, roleId: string | undefined): Promise<Card> {
  const { services, shop, caller } = scene;
  const product = handle === ANY_PRODUCT ? handle : productByHandle(shop, handle)?.id;
  if (!product || !roleId) return guidedCard(scene, { stage: "roles" });
  const chosen = await chooseRole(services, shop, caller, product, roleId);
  const news = rich`✅ Buyers of ${titleOf(shop, product)} get ${role(roleId)}.`;
  return after(
    scene,
    chosen,
    { stage: "roles", argument: handle },
    news,
    product === ANY_PRODUCT ? undefined : "roles",
  );
}

export async function placesStep(scene: Scene, argument: string): Promise<Card> {
  const used = await usePlaces(scene, argument);
  const news = used.status === "ok" && used.caveat ? rich`⚠️ ${used.caveat}` : [];
  return after(scene, used, { stage: "channels", argument }, news, "done");
}

/** Adds a product that staff were offered, and asks for its role if it earns none. */
export async function offerStep(scene: Scene, id: string): Promise<Result> {
  const added = await addProduct(scene.services, scene.shop, id, { id: ownId(id) });
  if (added.status === "refused") return added;
  const news = describeGathered([added.product], added.caveat ? [added.caveat] : []);
  const earns = scene.shop.roleRules.some(({ product }) => product === ANY_PRODUCT || product === id);
  return earns ? done(news) : guidedCard(scene, { stage: "roles", news });
}
