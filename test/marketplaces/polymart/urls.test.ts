import { expect, it } from "vitest";
import { productIdFromUrl, productUrl, userIdFromText, userUrl } from "../../../src/marketplaces/polymart/urls.ts";

it.each([
  productUrl("42"),
  "https://voxel.shop/product/42/items-1.20",
  "https://www.voxel.shop/resource/items-1.20.42?utm_source=7",
  " <https://polymart.org/r/items.42/> ",
  "<http://polymart.org/product/42|Items 3>",
  "voxel.shop/r/42/updates?update=107",
])("finds the product in %s", (url) => {
  expect(productIdFromUrl(url)).toBe("42");
});

it.each([
  "42",
  userUrl("42"),
  "https://example.com/product/42",
  "https://voxel.shop.example.com/r/42",
  "voxel.shop/r/a",
])("finds no product in %s", (text) => {
  expect(productIdFromUrl(text)).toBeUndefined();
});

it.each([" `42` ", userUrl("42"), "https://polymart.org/u/steve7.42"])("finds the user in %s", (text) => {
  expect(userIdFromText(text)).toBe("42");
});

it.each(["", "-1", "steve.42", productUrl("42"), "https://voxel.shop/shop/team.42"])("finds no user in %j", (text) => {
  expect(userIdFromText(text)).toBeUndefined();
});
