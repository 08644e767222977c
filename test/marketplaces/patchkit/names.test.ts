import { expect, test } from "vitest";
import { branchOfApp, gameIn, systemOf } from "../../../src/marketplaces/patchkit/names.ts";

test.each([
  [{ name: "Beta" }, "beta"],
  [{ name: "beta2-win64" }, "beta"],
  [{ name: "peaks-beta", displayName: "Peaks Beta" }, "beta"],
  [{ name: "PeaksNightly" }, "nightly"],
  [{ name: "test-server", group: "Peaks" }, "test"],
  [{ name: "alpha", group: "Alpha Strike" }, "alpha"],
  [{ name: "alpha-strike-win", group: "Alpha Strike" }, undefined],
  [{ name: "crash-test", displayName: "Crash Test" }, undefined],
  [{ name: "dev-tycoon" }, undefined],
  [{ name: "latest", group: "Peaks" }, undefined],
  [{ name: "main", group: "Beta Wars" }, undefined],
  [{ name: "openbeta", group: "Peaks" }, "beta"],
  [{ name: "devbuild" }, "dev"],
  [{ name: "TESTSERVER", group: "Peaks" }, "test"],
  [{ name: "testers", group: "Peaks" }, "test"],
  [{ name: "peaksbeta", group: "Peaks" }, "beta"],
  [{ name: "peaks-nightly-build" }, "nightly"],
  [{ name: "alpha-strike-alpha", group: "Alpha Strike" }, "alpha"],
  [{ name: "tycoon-dev", group: "Dev Tycoon" }, "dev"],
  [{ name: "contest", group: "Peaks" }, undefined],
  [{ name: "devil", group: "Peaks" }, undefined],
])("the branch of %j is %s", (app, branch) => {
  expect(branchOfApp(app)).toBe(branch);
});

test.each([
  ["Peaks (Windows)", "Peaks", "Windows"],
  ["Peaks for Mac", "Peaks", "macOS"],
  ["linux64-peaks", "peaks", "Linux"],
  ["osx_x86_64", "", "macOS"],
  ["Win the Race", "Win the Race", undefined],
  ["Darwin", "Darwin", undefined],
  ["Peaks 2", "Peaks 2", undefined],
])("%s is the game %s for %s", (name, game, system) => {
  expect([gameIn(name), systemOf(name)]).toEqual([game, system]);
});
