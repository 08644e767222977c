import type { Handler } from "../visit.ts";
import { showAction, submitAction } from "./change.ts";
import { showCustomer } from "./customer.ts";
import { downloadCustomers, findCustomers, showCustomers } from "./list.ts";

export const CUSTOMER_PAGES: Record<string, Handler> = {
  "/customers": showCustomers,
  "/customers.csv": downloadCustomers,
  "/customers/grant": showAction,
  "/customers/:side/:id": showCustomer,
  "/customers/:side/:id/:action": showAction,
};

export const CUSTOMER_FORMS: Record<string, Handler> = {
  "/customers": findCustomers,
  "/customers/grant": submitAction,
  "/customers/:side/:id/:action": submitAction,
};
