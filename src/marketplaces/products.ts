export interface Product {
  /** A full ID. */
  id: string;
  title: string;
  subtitle?: string;
  url?: string;
  imageUrl?: string;
}

/** Products and accounts go by `<marketplace>:<its own ID>`, since two marketplaces may use one number. */
export function fullId(marketplace: string, ownId: string): string {
  return `${marketplace}:${ownId}`;
}

export function ownId(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}
