/** Where a marketplace calls a shop. */
export function callbackUrl(
  { baseUrl }: { baseUrl: string },
  marketplace: string,
  shopId: string,
  folder = "webhooks",
): string {
  return `${baseUrl}/${folder}/${marketplace}/${shopId}`;
}

/** The address at which this machine reaches the bot. */
export function localUrl(host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}
