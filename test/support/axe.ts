import axe from "axe-core";
import type { Page } from "playwright-core";

/** What axe finds wrong with the page as it stands: a line for each element. Expect it to equal `[]`. */
export async function accessibilityFaults(page: Page) {
  // Evaluated, since the content security policy refuses a script tag.
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ preload: false, resultTypes: ['violations'] })",
  );
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
}
