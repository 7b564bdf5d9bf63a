// The built page, from file://, in each browser. Its wording is tested in Rust, in tests/page.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, afterEach, before, beforeEach, describe, it } from "node:test";

import { BROWSERS, Visitor, until } from "./browsers.mjs";
import { photograph } from "./photographs.mjs";
import { FIXTURES, FIXTURE_SECRET, STORED_SHEETS, noise, printedText, sheets, split, storedShort, write } from "./sets.mjs";

const TEXT = "<img src=x onerror=alert(1)> the key is under the third stone\n";
const LARGE_MIB = Number(process.env.PAGE_MIB ?? 24);

function once(make) {
  let made;
  return () => (made ??= make());
}

const plain = once(() => split(noise(700_000)));
const short = once(() => split(TEXT, "--short"));
const large = once(() => split(noise(LARGE_MIB << 20)));
const sheet = once(() => sheets(storedShort()));
const photos = once(() => [
  photograph(sheet()(1), { dpi: 300, lean: 0.1, turn: 7, blur: 0.2 }),
  photograph(sheet()(3), { dpi: 170, lean: 0.06, turn: 104, blur: 0.25 }),
  photograph(sheet()(4), { dpi: 170, lean: 0.12, turn: 215, blur: 0.15 }),
]);
const storedPhotos = once(() => [1, 3].map((holder) =>
  photograph(path.join(STORED_SHEETS, `key/sheet.${holder}.pdf`), { dpi: 170, lean: 0.06, turn: 5, blur: 0.15 })));

function changed(file, change, name = path.basename(file)) {
  return write(name, change(fs.readFileSync(file)));
}

const flip = (at) => (bytes) => bytes.fill(bytes[at] ^ 1, at, at + 1);

for (const browser of process.env.PAGE_BROWSER?.split(",") ?? Object.keys(BROWSERS)) {
  describe(browser, () => {
    let user;
    before(async () => (user = await Visitor.open(browser)));
    after(() => user?.browser.close());
    beforeEach(() => user.load());
    afterEach(async () => {
      assert.deepEqual(await user.refused(), []);
      assert.deepEqual(user.strayRequests(), []);
      assert.deepEqual(user.errors.splice(0), []);
    });

    async function recovers(files, secret, what = "") {
      assert.match(await user.add(files), /The secret is recovered/, what);
      assert((await user.saved()).equals(secret), what);
      await user.clear();
    }

    it("opens every fixture", async () => {
      const files = fs.readdirSync(FIXTURES);
      const names = files.filter((name) => name.endsWith(".1.share")).map((name) => name.split(".")[0]);
      assert(names.length >= 20);
      for (const name of names) {
        const set = files.filter((file) => file.startsWith(`${name}.`)).map((file) => path.join(FIXTURES, file));
        await user.load();
        await recovers(set, FIXTURE_SECRET, name);
      }
    });

    it("recovers each mode", async () => {
      const codes = ["rs", "classic", "gevenodd", "grdp", "br"].map((code) => `--code ${code}`);
      for (const flags of [...codes, "--code br --local-repair", "--sealed", "--short", "--spread", "--armor", "--spread --armor"]) {
        const set = split(noise(700_000), ...flags.split(" "));
        await user.load();
        await recovers(fs.readdirSync(set.folder).map((name) => path.join(set.folder, name)).slice(2), set.secret, flags);
      }
    });

    it("reads each spelling", async () => {
      const spellings = {
        base64: (bytes) => bytes.toString("base64").replace(/.{76}/g, "$&\r\n"),
        "text mode": (bytes) => Buffer.from(bytes.toString("latin1").replaceAll("\n", "\r\n"), "latin1"),
      };
      for (const [name, spell] of Object.entries(spellings)) {
        await recovers(plain().quorum.map((file) => changed(file, spell)), plain().secret, name);
      }
      const joined = Buffer.concat(plain().quorum.map((file) => fs.readFileSync(file)));
      await recovers([write("all", joined)], plain().secret, "cat");
      const lines = [1, 2, 5].map((holder) => short().line(holder).toUpperCase()).join("\r\n");
      await recovers([write("notes.txt", Buffer.from(`\ufeff${lines}`, "utf16le")), ...short().publics], short().secret);

      const armored = split(TEXT, "--armor");
      const mail = armored.quorum.map((file) => fs.readFileSync(file, "utf8").replace(/^/gm, "> ")).join("\nAnd mine:\n");
      await user.enter(mail);
      assert.deepEqual(await user.saved(), armored.secret);
    });

    it("counts shares as they come, and offers nothing before they suffice", async () => {
      const { share, publics, fingerprint, secret } = plain();
      assert.match(await user.add(share(4)), /Share 4 is good/);
      assert.match(await user.add(share(1), share(4)), /2 of the 3 shares needed: 1 and 4/);
      assert.equal(await user.text("#fingerprint"), fingerprint);
      assert.match(await user.add(share(5)), /public file is missing/);
      assert(!(await user.offers()));
      await user.add(publics);
      assert.equal(await user.page.$eval("a[download]", (link) => link.download), "will");
      assert((await user.saved()).equals(secret));

      await user.page.click("[aria-label='Remove will.5.share']");
      assert.match(await user.settled(), /2 of the 3 shares needed/);
      assert(!(await user.offers()));
    });

    it("marks a mistyped character", async () => {
      const line = short().line(2);
      const wrong = line[60] === "q" ? "p" : "q";
      const said = await user.enter(`My share:\n\u200b${line.slice(0, 60)}${wrong}${line.slice(61)}`);
      assert.match(said, /line 2, position 61/);
      assert.deepEqual(await user.all("mark"), [wrong]);
      assert.equal(await user.page.$eval("mark", (mark) => mark.previousSibling.textContent), line.slice(0, 60));
      await user.enter(line);
      assert.deepEqual(await user.all("mark"), []);
    });

    it("names a damaged file, and holds back the start of the secret", async () => {
      const { share, publics, secret } = plain();
      const cut = changed(share(2), (bytes) => bytes.subarray(0, -1000), "cut.share");
      await user.add(share(1), cut, share(3), publics);
      assert.match(await user.text("#standing"), /cut\.share/);
      assert(!(await user.offers()));
      await user.add(changed(share(4), flip(5000), "flipped.share"));
      assert.match(await user.text("#entries > li:last-child"), /flipped\.share[^]*damaged/);
      assert((await user.saved()).equals(secret));
    });

    it("asks which of two sets", async () => {
      assert.match(await user.add(plain().quorum, short().quorum), /Which set/);
      assert(!(await user.offers()));
      for (const set of [short(), plain()]) {
        await user.page.click(`input[value="${set.fingerprint}"]`);
        await user.settled();
        assert((await user.saved()).equals(set.secret));
      }
    });

    it("keeps names and secrets as text, and shows a secret only on request", async () => {
      const name = "<img src=x onerror=alert(1)><b>&amp;";
      const files = short().quorum.map((file) => changed(file, (bytes) => bytes, path.basename(file).replace("will", name)));
      assert((await user.add(files, write(name, "<script>alert(1)</script>"))).includes(`${name}.1.share`));
      assert.doesNotMatch((await user.all("main"))[0], /third stone/);
      await user.page.click("#show");
      await until("the secret", async () => (await user.all("#secret-text"))[0] === TEXT);
      assert.deepEqual(await user.all("main img, main b, main script"), []);
      await user.page.click("#show");
      assert.doesNotMatch((await user.all("main"))[0], /third stone/);
    });

    it("recovers from tilted, blurred photographs of three sheets", async () => {
      assert.match(await user.add(photos()[0]), /Share 1 is good/);
      await recovers(photos().slice(1), FIXTURE_SECRET);
    });

    it("recovers from photographs of a release's sheets", async () => {
      await recovers(storedPhotos(), fs.readFileSync(path.join(STORED_SHEETS, "key/secret")));
    });

    it("recovers from a sheet's text, its PDF and a scanner's PDF", async () => {
      const scan = fs.readFileSync(photos()[1]);
      const wrapped = ["%PDF-1.4\n1 0 obj\n<< /Filter /DCTDecode >>\nstream\n", scan, "\nendstream\nendobj\n"];
      await user.enter(printedText(sheet()(1)));
      await recovers([sheet()(4), write("scan.pdf", Buffer.concat(wrapped.map((part) => Buffer.from(part))))], FIXTURE_SECRET);
    });

    it("says what is wrong with a picture", async () => {
      const hopeless = photograph(sheet()(1), { dpi: 50, lean: 0, turn: 0, blur: 2 });
      assert.match(await user.add(hopeless), /No code could be read/);
      assert.match(await user.add(write("broken.jpg", Buffer.from("ffd8ffe000", "hex"))), /cannot open/);
    });

    it("takes dropped files and pasted text", async () => {
      const bytes = [...fs.readFileSync(short().publics[0])];
      await user.page.evaluate(([content, text]) => {
        const [dropped, pasted] = [new DataTransfer(), new DataTransfer()];
        dropped.items.add(new File([new Uint8Array(content)], "dropped"));
        pasted.setData("text/plain", text);
        // Firefox empties the data of an event that a script constructs with it.
        const fire = (type, name, value) => document.body.dispatchEvent(Object.assign(new Event(type, { bubbles: true }), { [name]: value }));
        fire("drop", "dataTransfer", dropped);
        fire("paste", "clipboardData", pasted);
      }, [bytes, [1, 2, 3].map(short().line).join("\n")]);
      await user.settled();
      assert.deepEqual(await user.saved(), short().secret);
    });

    it("works by keyboard, with a name for every control", async () => {
      const { keyboard } = user.page;
      const tabTo = async (selector) => {
        await keyboard.press("Tab");
        assert(await user.page.$eval(selector, (element) => element === document.activeElement), selector);
      };
      await user.add(short().publics, short().share(1), short().share(2));
      await tabTo("input[type=file]");
      await tabTo("textarea");
      await keyboard.type(short().line(3).replace(/.{4}/g, "$& "));
      await user.settled();
      assert.match(await user.text("[role=status]"), /recovered/);
      await tabTo("a[download]");
      assert.deepEqual(await user.saved(() => keyboard.press("Enter")), short().secret);
      await tabTo("#show");
      await keyboard.press(" ");
      await until("the secret", async () => (await user.text()).includes("third stone"));
      const unnamed = await user.page.$$eval("input, textarea, button, a", (controls) =>
        controls.filter((one) => !(one.labels?.[0] ?? one).textContent.trim()).map((one) => one.outerHTML));
      assert.deepEqual(unnamed, []);
      await tabTo("#secret-text");
      await tabTo("#clear");
      await keyboard.press("Enter");
      assert.match(await user.settled(), /No shares yet/);
      await tabTo("textarea");
    });

    it("fits the width of a phone", async () => {
      await user.resize(320, 640);
      await user.add(plain().share(1), short().publics, write("n".repeat(200), "x"));
      await user.enter(`${short().line(1).slice(0, -9)}qqqqqqqqq`);
      await user.page.$$eval("details", (all) => all.forEach((details) => (details.open = true)));
      assert(await user.page.$eval("html", (html) => html.scrollWidth <= html.clientWidth));
      await user.resize(1280, 720);
    });

    it(`recovers ${LARGE_MIB} MiB with progress, and goes on responding`, async (test) => {
      const { quorum, secret } = large();
      await user.page.evaluate(() => {
        const bar = document.querySelector("progress");
        globalThis.seen = new Set();
        // This timer runs only while the page's own thread is free.
        setInterval(() => bar.hidden || globalThis.seen.add(bar.value), 5);
      });
      const start = Date.now();
      await user.add(quorum);
      test.diagnostic(`${Date.now() - start} ms`);
      const seen = await user.page.evaluate(() => [...globalThis.seen]);
      assert(seen.filter((fraction) => fraction > 0 && fraction < 1).length >= 3, `${seen}`);
      assert((await user.saved()).equals(secret));
    });

    it("stores nothing, and its policy stops requests and foreign scripts", async () => {
      await user.add(short().publics);
      await user.enter([1, 2, 3].map(short().line).join("\n"));
      assert(await user.offers());
      const stored = await user.page.evaluate(async () => [
        localStorage.length, sessionStorage.length, (await indexedDB.databases()).length, document.cookie, location.hash,
      ]);
      assert.deepEqual(stored, [0, 0, 0, "", ""]);
      await user.page.reload();
      assert.match(await user.settled(), /No shares yet/);
      assert.equal(await user.page.$eval("textarea", (area) => area.value), "");

      await user.load();
      const allowed = await user.page.evaluate(async () => {
        document.body.append(Object.assign(document.createElement("script"), { text: "globalThis.ran = true" }));
        return [await fetch("data:,x").then(() => true, () => false), globalThis.ran === true];
      });
      assert.deepEqual(allowed, [false, false]);
      await until("both refusals", () => user.page.evaluate(() => globalThis.refused.length === 2));
      assert.deepEqual((await user.refused()).sort(), ["connect-src", "script-src-elem"]);
      // Firefox reports each refusal as an error.
      user.errors = user.errors.filter((error) => !/Content.Security.Policy/.test(error));
    });
  });
}
