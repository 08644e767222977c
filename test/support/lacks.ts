/** Why a test is skipped, and what would let it run. */
export const LACKS = {
  postgres: "no PostgreSQL (set TEST_DATABASE_URL)",
  postgresPrograms: "no initdb (set TEST_POSTGRES_BIN)",
  specifications: "no specifications (set SHOPBELL_SPECS)",
  java: "no JDK (put java and javac on the PATH)",
  chromium: "no Chromium (put it on the PATH, or set CHROMIUM_PATH)",
  terminal: "no terminal (install util-linux's script)",
  linux: "not Linux",
  fileModes: "no file modes on Windows",
};
