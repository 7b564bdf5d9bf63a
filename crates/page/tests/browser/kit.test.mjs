// A kit as an heir meets it: sheets out of their envelopes, a phone, and the kit's own page.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { after, before, describe, it } from "node:test";

import { Visitor } from "./browsers.mjs";
import { foldedPhotograph } from "./photographs.mjs";
import { kit, noise, printedText } from "./sets.mjs";

const KEY = noise(32);

/** A kit is random, so this leaves a wide margin: the page still reads twice the blur. */
const CAMERA = { dpi: 200, aside: 15, blur: 0.12 };

/** Three sheets for each way to fold, with 25 degrees at every crease. */
const FOLDS = {
  "in half": [
    { holder: 1, slopes: [0, 25], turn: 3 },
    { holder: 3, slopes: [-25, 0], turn: -4 },
    { holder: 5, slopes: [25, 0], turn: 92 },
  ],
  "in thirds": [
    { holder: 2, slopes: [-25, 0, 25], turn: -3 },
    { holder: 4, slopes: [0, 25, 0], turn: 184 },
    { holder: 5, slopes: [25, 0, -25], turn: 2 },
  ],
};

describe("a kit, in chromium", () => {
  /** @type {Visitor} */
  let heir;
  before(async () => (heir = await Visitor.open("chromium")));
  after(() => heir?.browser.close());

  for (const paper of ["a4", "letter"]) {
    it(`has the SHA-256 of its page on every ${paper} sheet`, () => {
      const { page, sheet } = kit(KEY, paper);
      const hash = createHash("sha256").update(fs.readFileSync(page)).digest("hex");
      for (const holder of [1, 2, 3, 4, 5]) {
        assert.match(printedText(sheet(holder)), new RegExp([...hash].join("\\s*")));
      }
    });

    for (const [folded, scenes] of Object.entries(FOLDS)) {
      it(`opens from three ${paper} sheets folded ${folded}, and not from two`, async () => {
        const { page, sheet } = kit(KEY, paper);
        await heir.load(page);
        for (const [count, { holder, ...pose }] of scenes.entries()) {
          assert(!(await heir.offers()), `${count} sheets gave a secret`);
          await heir.add(foldedPhotograph(sheet(holder), { ...CAMERA, ...pose }));
          // Each sheet must give every code, though the others could make up for one of the public file.
          assert.match(await heir.text("#entries > li:last-child"), new RegExp(`Share ${holder}, intact.\\s+The public file, intact`));
          assert.match(await heir.text(), count < 2 ? new RegExp(`${count + 1} of the 3 shares needed`) : /The secret is recovered/);
        }
        assert.deepEqual(await heir.saved(), KEY);
        assert.deepEqual([heir.strayRequests(), heir.errors.splice(0)], [[], []]);
      });
    }
  }
});
