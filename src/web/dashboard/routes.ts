import { showEditor, submitEditor } from "./announcements/editor.ts";
import { dropRoute, showAnnouncements, testRoute } from "./announcements/page.ts";
import { showRouteForm, submitRoute } from "./announcements/route-form.ts";
import { CUSTOMER_FORMS, CUSTOMER_PAGES } from "./customers/routes.ts";
import { replayAll, replayOne, showUnsent } from "./events/deliveries.ts";
import { discardAll, discardOne } from "./events/discard.ts";
import { showEvent } from "./events/event.ts";
import { showEvents } from "./events/list.ts";
import { showRefused } from "./events/refused.ts";
import { showOverview } from "./overview/page.ts";
import { sendPicture } from "./pictures/serve.ts";
import { PRODUCT_FORMS, PRODUCT_PAGES } from "./products/routes.ts";
import { SETTINGS_FORMS, SETTINGS_PAGES } from "./settings/routes.ts";
import { signOut, signOutEveryone } from "./sign-in.ts";
import { revokeBuyer, showTrace, tracePasted } from "./trace/page.ts";
import type { Handler } from "./visit.ts";

/** Read with GET. None changes anything. */
export const PAGES: Record<string, Handler> = {
  "/": showOverview,
  "/events": showEvents,
  "/events/failed": (visit) => showUnsent(visit, "failed"),
  "/events/waiting": (visit) => showUnsent(visit, "pending"),
  "/events/refused": showRefused,
  "/events/:id": showEvent,
  "/announcements": showAnnouncements,
  "/announcements/routes/:id": showRouteForm,
  "/announcements/templates/:kind": showEditor,
  ...CUSTOMER_PAGES,
  "/trace": showTrace,
  "/picture": sendPicture,
  ...PRODUCT_PAGES,
  ...SETTINGS_PAGES,
};

/** Sent with POST, and run only if they carry the session's form token. */
export const FORMS: Record<string, Handler> = {
  "/deliveries/replay": replayAll,
  "/deliveries/discard": discardAll,
  "/deliveries/discard-one": discardOne,
  "/deliveries/:id/replay": replayOne,
  "/announcements/routes/:id": submitRoute,
  "/announcements/routes/:id/remove": dropRoute,
  "/announcements/routes/:id/test": testRoute,
  "/announcements/templates/:kind": submitEditor,
  ...CUSTOMER_FORMS,
  "/trace": tracePasted,
  "/trace/revoke": revokeBuyer,
  ...PRODUCT_FORMS,
  ...SETTINGS_FORMS,
  "/sign-out": signOut,
  "/sign-out/everyone": signOutEveryone,
};
