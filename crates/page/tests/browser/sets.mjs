// Sets, sheets and kits for the tests, made with the real program.
import { execFileSync } from "node:child_process";
import { createCipheriv } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const ROOT = path.resolve(import.meta.dirname, "../../../..");
export const PAGE = path.join(ROOT, "target/dist/recover.html");
export const FIXTURES = path.join(ROOT, "crates/share-set/tests/fixtures");
export const STORED_SHEETS = path.join(ROOT, "crates/paper/tests/fixtures");
export const FIXTURE_SECRET = Buffer.from([...Array(150).keys()]);
const BINARY = process.env.SHAMIR_MOD ?? path.join(ROOT, "target/debug/shamir-mod");

const top = fs.mkdtempSync(path.join(os.tmpdir(), "recovery-page-"));
process.on("exit", () => fs.rmSync(top, { recursive: true, force: true }));

export function scratch() {
  return fs.mkdtempSync(path.join(top, "case-"));
}

export function write(name, bytes) {
  const file = path.join(scratch(), name);
  fs.writeFileSync(file, bytes);
  return file;
}

/** Bytes that look random, and are the same in every run. */
export function noise(len) {
  return createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(len));
}

export function run(program, ...args) {
  return execFileSync(program, args, { stdio: "pipe", encoding: "utf8" });
}

/** A 3-of-5 set. `quorum` is shares 1, 2 and 4, and the public file if there is one. */
export function split(secret, ...flags) {
  const folder = scratch();
  const told = run(BINARY, "--json", "split", write("will", secret), "-t", "3", "-n", "5", "-o", folder, ...flags);
  const share = (holder) => path.join(folder, `will.${holder}.share`);
  const publics = [path.join(folder, "will.public")].filter(fs.existsSync);
  const line = (holder) => /shmod1\w+/.exec(fs.readFileSync(share(holder), "utf8"))[0];
  const quorum = [...[1, 2, 4].map(share), ...publics];
  return { secret: Buffer.from(secret), folder, share, publics, line, quorum, fingerprint: JSON.parse(told).fingerprint };
}

/** A stored short set, whose pictures are the same in every run. It has shares 1, 3 and 4. */
export function storedShort() {
  const folder = scratch();
  for (const piece of ["1.share", "3.share", "4.share", "public"]) {
    fs.copyFileSync(path.join(FIXTURES, `short.${piece}`), path.join(folder, `will.${piece}`));
  }
  return { folder };
}

/** Prints a short set, and gives each holder's PDF. */
export function sheets(set) {
  const folder = scratch();
  run(BINARY, "sheets", set.folder, "-o", folder);
  return (holder) => path.join(folder, `will.${holder}.pdf`);
}

/**
 * A fresh 3-of-5 kit with the built page.
 * @param {Buffer} secret
 * @param {string} paper
 * @returns {{page: string, sheet: (holder: number) => string}}
 */
export function kit(secret, paper) {
  const folder = path.join(scratch(), "kit");
  run(BINARY, "kit", write("will", secret), "-t", "3", "-n", "5", "-o", folder, "--paper", paper, "--page", PAGE);
  return { page: path.join(folder, "recover.html"), sheet: (holder) => path.join(folder, `will.${holder}.pdf`) };
}

export function printedText(pdf) {
  return run("pdftotext", "-layout", pdf, "-");
}
