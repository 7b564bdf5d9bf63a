// Sets, sheets and photographs for the tests, made with the real program.
import { execFileSync } from "node:child_process";
import { createCipheriv } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const ROOT = path.resolve(import.meta.dirname, "../../../..");
export const PAGE = path.join(ROOT, "target/dist/recover.html");
export const FIXTURES = path.join(ROOT, "crates/share-set/tests/fixtures");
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

function run(program, ...args) {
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

export function printedText(pdf) {
  return run("pdftotext", "-layout", pdf, "-");
}

/**
 * The first page as a phone would see it: on a table, at an angle, unevenly lit, out of focus and
 * grainy. `lean` narrows its top, `turn` is in degrees, and `blur` is a sigma in millimetres.
 */
export function photograph(pdf, { dpi, lean, turn, blur, name = "photo.jpg" }) {
  const page = path.join(scratch(), "page");
  run("pdftoppm", "-gray", "-singlefile", "-r", `${dpi}`, pdf, page);
  const [w, h] = run("identify", "-format", "%w %h", `${page}.pgm`).split(" ").map(Number);
  const corners = `0,0 ${lean * w},${0.03 * h}  ${w},0 ${(1 - lean) * w},${0.05 * h}  0,${h} 0,${0.98 * h}  ${w},${h} ${w},${h}`;
  const photo = path.join(path.dirname(page), name);
  run(
    "convert", `${page}.pgm`, "+level", "14%,88%", "-background", "gray35", "-virtual-pixel", "background",
    "-filter", "point", "-distort", "Perspective", corners, "+distort", "SRT", `${turn}`, "+repage",
    "(", "+clone", "-sparse-color", "Barycentric", `0,0 white ${w},${h} gray60`, ")", "-compose", "multiply", "-composite",
    "-blur", `0x${(blur * dpi) / 25.4}`, "-seed", "1", "-attenuate", "0.25", "+noise", "Gaussian", "-quality", "70", photo,
  );
  return photo;
}
