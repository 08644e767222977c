import type { Outside } from "./outside.ts";

/** Of the stocked buyer, where a marketplace knows it. */
export const DISCORD_ID = "1234567890123456789";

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

  builtbybit({ builtbybit }: Outside) {
    builtbybit.addResource(4, "Vaults");
    builtbybit.addMember(7, "buyer", DISCORD_ID);
    builtbybit.buy(7, 4);
    builtbybit.release(4, "1.0");
    return {
      standIn: builtbybit,
      secrets: { builtByBitToken: builtbybit.token },
      apiKey: builtbybit.token,
      typed: { id: "https://builtbybit.com/resources/vaults.4/" },
      product: "builtbybit:4",
      buyer: "builtbybit:7",
      stranger: "builtbybit:8",
    };
  },
};
