import { addLicense, type LicenseFilter } from "../../src/customers/keys/license-filter.ts";
import { makeMark } from "../../src/leaks/mark.ts";
import { scanFile } from "../../src/leaks/scan/scan.ts";

/** The example on Polymart's placeholder page. */
export const VENDOR_KEY =
  "MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEA4fcZHVjpsBVjTGxlf2miXfGiCH71eMbEAlhCof-QZOC5CZV1EV03f9ufQIJN6bTOY3TxppB65KImQYHPY1q05hCeM9odkjDVKBZri-HGRcLdXCce_nU-55H1szTESza8JmtCaGn70Y_NOqhCBcr5xjufoCjHzHNnTOwmoNI2dIVD2PAEl7MwL2jqvj0NoMs53NVvW2MA5hLLNUuxpemojOj2HaL8btid0av1Z2MVJsRhB524UVW75xiUQ8InzWO0M4Cn9bsNhOIcKw4BUpBnpRrqM5n9iKr6uk7tLjJNP_6zAT5d3hotPzGSHru2b2Fd-Y_mJ2JuS2dSr6FSR9pU8wIDAQAB";
export const VENDOR_SIGNATURE =
  "LLK7UqXjRHXotXIhMQSGaDQj2K2i7jDJs6Ief1CR5dHjg03D2e3HcT14rL61Dxq3B2F68y436sbd2HzhYCsP5tNQWaVJxt5YOaXpu1lI75hAiglA_joHBKC5xZc4J9TJrraiyGdQdFMBnNd_2pU9AhL86XxMEiUbtF9SR8IyEdVE2mLP7Fkehgg4P9PRt5mjppMBBggcDM_psmwdXdqK5131OPPbzjkjv4LBUoihAkUsUP35CSXLk0ruymZNcYzDvvzsLeVx2pBlzID6DuGnTcWjfXT1SnaMyBGj3DAzd324-DYGKfp2Dy0BCWwKb0O7VqVYtutOsU381gsy4Cd9OA";

export const DOWNLOAD = { shopId: "home", userId: "7", productId: "4", nonce: "7318", license: "AbCd-Ef-GhIj" };
export const MARK = makeMark(Buffer.from("test key"), DOWNLOAD);

export async function scan(bytes: Buffer | string, licenses: string[] = []) {
  const licenseFilter: LicenseFilter = new Map();
  for (const license of licenses) addLicense(licenseFilter, license);
  const result = await scanFile({ name: "leak", load: async () => Buffer.from(bytes), licenseFilter });
  if (result.outcome === "refused") throw new Error(result.problem.code);
  return result;
}

export function valuesOf(findings: { value: string }[]) {
  return findings.map(({ value }) => value);
}
