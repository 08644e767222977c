import type { Credential } from "../marketplace.ts";

export const API_KEY = {
  name: "polymartApiKey",
  label: "API keys",
  hint: "Yours, and one for each team whose products you sell. One on each line",
  most: 10,
  variable: "POLYMART_API_KEY",
  permission: "list resources & buyers",
};

export const WEBHOOK_SECRETS: Credential = {
  name: "polymartWebhookSecrets",
  label: "Webhook secrets",
  hint: "Each product's webhook has its own. One on each line",
  variable: "POLYMART_WEBHOOK_SECRETS",
  most: 1000,
};

export const PLACEHOLDER_SECRETS: Credential = {
  name: "polymartPlaceholderSecrets",
  label: "Placeholder signing secrets",
  hint: "Shown when you add an External API placeholder. One on each line",
  variable: "POLYMART_PLACEHOLDER_SECRETS",
  most: 1000,
};

export const HMAC_KEYS: Credential = {
  name: "hmacKeys",
  label: "HMAC placeholder keys",
  hint: "Only keys that hash %%__USER__%% and nothing else. One on each line",
  // Each costs a stored hash for every buyer.
  most: 20,
  wholeLines: true,
};
