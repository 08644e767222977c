import type { Outside } from "./outside.ts";

/** For the contract test: gives each marketplace's stand-in a product, and a buyer and a key where it has those. */
export const STOCKED = {
  polymart({ polymart }: Outside) {
    polymart.addProduct({ id: "4", title: "Vaults", version: "1.0" });
    polymart.addUser("7", "buyer");
    polymart.purchase("7", "4");
    polymart.addLicense("4", "AbCd-Ef-GhIj");
    return {
      standIn: polymart,
      secrets: { polymartApiKey: polymart.apiKey },
      apiKey: polymart.apiKey,
      typed: { id: "https://voxel.shop/resource/4" },
      product: "polymart:4",
      buyer: "polymart:7",
      stranger: "polymart:8",
      key: "AbCd-Ef-GhIj",
    };
  },

  patchkit({ patchkit }: Outside) {
    patchkit.addKey("appsecret1", "AAAA-BBBB");
    patchkit.addApp("appsecret1", { name: "game" });
    return {
      standIn: patchkit,
      secrets: { appSecrets: { "patchkit:game": ["appsecret1"] } },
      typed: { name: "game", secret: "appsecret1" },
      product: "patchkit:game",
      key: "AAAA-BBBB",
    };
  },
};
