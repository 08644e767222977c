import { randomBytes } from "node:crypto";
import pg from "pg";

export async function administer(url: string, statement: string) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(statement).finally(() => client.end());
}

/** An empty database on that server, and the settings that point a bot at it. */
export async function createDatabase(server: string) {
  const name = `shopbell_${randomBytes(6).toString("hex")}`;
  await administer(server, `create database ${name}`);
  const url = new URL(server);
  url.pathname = name;
  return {
    env: { DATABASE_URL: url.href, SECRET_KEY: "a-secret-key-for-the-tests" },
    drop: async () => void (await administer(server, `drop database ${name} with (force)`)),
  };
}
