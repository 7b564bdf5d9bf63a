// One way to drive the page in Chromium and in Firefox. Neither browser can reach the network.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";
import puppeteer from "puppeteer-core";

import { PAGE, scratch } from "./sets.mjs";

const PATIENCE_MS = 300_000;

function program(...names) {
  const paths = names.flatMap((name) => process.env.PATH.split(path.delimiter).map((at) => path.join(at, name)));
  return paths.find(fs.existsSync) ?? assert.fail(`install ${names[0]}`);
}

async function openChromium() {
  const browser = await chromium.launch({
    executablePath: program("chromium", "chromium-browser", "google-chrome"),
    args: [
      "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
      "--disable-gpu", "--no-first-run", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
    ],
  });
  const page = await browser.newPage({ offline: true });
  return {
    browser,
    page,
    choose: (files) => page.setInputFiles("input[type=file]", files),
    resize: (width, height) => page.setViewportSize({ width, height }),
    download: async (start) => {
      const [download] = await Promise.all([page.waitForEvent("download"), start()]);
      return download.path();
    },
  };
}

async function openFirefox() {
  const downloads = scratch();
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: program("firefox-esr", "firefox"),
    extraPrefsFirefox: {
      "network.dns.disabled": true,
      "network.trr.mode": 5,
      "network.proxy.type": 0,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "services.settings.server": "data:,#remote-settings-dummy/v1",
      "browser.region.network.url": "",
      "dom.push.connection.enabled": false,
      "browser.download.folderList": 2,
      "browser.download.dir": downloads,
      "browser.download.alwaysOpenPanel": false,
    },
  });
  const page = await browser.newPage();
  return {
    browser,
    page,
    choose: async (files) => (await page.$("input[type=file]")).uploadFile(...files),
    resize: (width, height) => page.setViewport({ width, height }),
    download: async (start) => {
      for (const name of fs.readdirSync(downloads)) fs.rmSync(path.join(downloads, name));
      await start();
      // Firefox makes an empty file first, and moves the finished one over it.
      return until("the download", () => {
        const files = fs.readdirSync(downloads).map((name) => path.join(downloads, name));
        const whole = files.length === 1 && !files[0].endsWith(".part");
        return whole && fs.statSync(files[0], { throwIfNoEntry: false })?.size > 0 && files[0];
      });
    },
  };
}

export const BROWSERS = { chromium: openChromium, firefox: openFirefox };

/** Polls from outside, since the page's policy lets no test script be evaluated from a string. */
export async function until(what, check) {
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(40)) {
    const result = await check();
    if (result) return result;
  }
  assert.fail(`gave up waiting for ${what}`);
}

/** The page as a user meets it. */
export class Visitor {
  requests = [];
  errors = [];
  /** @type {Set<string>} */
  loaded = new Set();

  static async open(name) {
    const visitor = Object.assign(new Visitor(), await BROWSERS[name]());
    visitor.page.on("request", (request) => visitor.requests.push(request.url()));
    visitor.page.on("pageerror", (error) => visitor.errors.push(String(error)));
    // Firefox reports no request for a file, so this one shows that its requests are recorded.
    await visitor.page.evaluate(() => fetch("data:,").then(() => {}));
    return visitor;
  }

  /** @param {string} file The built page, or a copy of it. */
  async load(file = PAGE) {
    const address = pathToFileURL(file).href;
    this.loaded.add(address);
    await this.page.goto(address);
    await this.page.evaluate(() => {
      globalThis.refused = [];
      addEventListener("securitypolicyviolation", (event) => globalThis.refused.push(event.effectiveDirective));
    });
    await this.settled();
  }

  /** Every request that was not for the page itself or for bytes in memory, such as Firefox's own font. */
  strayRequests() {
    assert(this.requests.length > 0, "requests are not being recorded");
    return this.requests.filter((url) => !this.loaded.has(url) && !/^(blob|data):/.test(url));
  }

  /** What the page's policy has refused since the last call. */
  refused() {
    return this.page.evaluate(() => globalThis.refused.splice(0));
  }

  text(selector = "main") {
    return this.page.$eval(selector, (element) => element.innerText);
  }

  all(selector) {
    return this.page.$$eval(selector, (elements) => elements.map((element) => element.textContent));
  }

  /** Waits until the page has finished its work, and gives all that it says. */
  async settled() {
    await until("the page to settle", () => this.page.$eval("main", (main) => main.dataset.busy === "false"));
    return this.text();
  }

  async add(...files) {
    await this.choose(files.flat());
    return this.settled();
  }

  async enter(text) {
    await this.page.$eval("#typed", (area, value) => {
      area.value = value;
      area.dispatchEvent(new Event("input"));
    }, text);
    return this.settled();
  }

  async clear() {
    await this.page.click("#clear");
    return this.settled();
  }

  async offers() {
    return (await this.all("a[download]")).length > 0;
  }

  /** Saves the secret, and gives the file's path. */
  async save(start = () => this.page.click("a[download]")) {
    assert(await this.offers(), await this.text());
    return this.download(start);
  }

  async saved(start) {
    return fs.readFileSync(await this.save(start));
  }
}
