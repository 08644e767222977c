import type { Handler } from "../visit.ts";
import { showHistory } from "./history.ts";
import { showMarketplace, submitCredentials, submitToken, testCredentials } from "./marketplace.ts";
import { submitPanel, submitPanelWords } from "./panel.ts";
import { showSettings, submitChannels, submitFeed, submitKeyOptions, submitSupportRole } from "./shop.ts";

export const SETTINGS_PAGES: Record<string, Handler> = {
  "/settings": showSettings,
  "/settings/history": showHistory,
  "/settings/marketplaces/:id": showMarketplace,
};

export const SETTINGS_FORMS: Record<string, Handler> = {
  "/settings/channels": submitChannels,
  "/settings/panel": submitPanel,
  "/settings/panel-words": submitPanelWords,
  "/settings/feed": submitFeed,
  "/settings/keys": submitKeyOptions,
  "/settings/support": submitSupportRole,
  "/settings/marketplaces/:id": submitCredentials,
  "/settings/marketplaces/:id/test": testCredentials,
  "/settings/marketplaces/:id/token": submitToken,
};
