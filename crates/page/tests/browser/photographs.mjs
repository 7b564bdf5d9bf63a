// Simulated photographs of the first page of a sheet.
import path from "node:path";

import { run, scratch, write } from "./sets.mjs";

const MM_PER_INCH = 25.4;
const TABLE = "gray35";
const INK_ON_PAPER = ["+level", "14%,88%"];

/** @typedef {{file: string, w: number, h: number, dpi: number}} Render */

/** @type {(pdf: string, dpi: number) => Render} */
function render(pdf, dpi) {
  const page = path.join(scratch(), "page");
  run("pdftoppm", "-gray", "-singlefile", "-r", `${dpi}`, pdf, page);
  const [w, h] = run("identify", "-format", "%w %h", `${page}.pgm`).split(" ").map(Number);
  return { file: `${page}.pgm`, w, h, dpi };
}

/**
 * Takes the picture that ImageMagick's arguments `scene` make: unevenly lit, out of focus and grainy.
 * @type {(page: Render, scene: string[], blur: number) => string}
 */
function shoot({ w, h, dpi }, scene, blur) {
  const photo = path.join(scratch(), "photo.jpg");
  run(
    "convert", ...scene, "+repage",
    "(", "+clone", "-sparse-color", "Barycentric", `0,0 white ${w},${h} gray60`, ")", "-compose", "multiply", "-composite",
    "-blur", `0x${(blur * dpi) / MM_PER_INCH}`, "-seed", "1", "-attenuate", "0.25", "+noise", "Gaussian", "-quality", "70", photo,
  );
  return photo;
}

/**
 * Flat on a table. `lean` narrows its top, `turn` is in degrees, and `blur` is a sigma in millimetres.
 * @type {(pdf: string, scene: {dpi: number, lean: number, turn: number, blur: number}) => string}
 */
export function photograph(pdf, { dpi, lean, turn, blur }) {
  const page = render(pdf, dpi);
  const { file, w, h } = page;
  const corners = `0,0 ${lean * w},${0.03 * h}  ${w},0 ${(1 - lean) * w},${0.05 * h}  0,${h} 0,${0.98 * h}  ${w},${h} ${w},${h}`;
  return shoot(page, [
    file, ...INK_ON_PAPER, "-background", TABLE, "-virtual-pixel", "background",
    "-filter", "point", "-distort", "Perspective", corners, "+distort", "SRT", `${turn}`,
  ], blur);
}

/** @type {(degrees: number) => number} */
const radians = (degrees) => (degrees * Math.PI) / 180;

/** @type {(x: number, y: number, degrees: number) => number[]} */
function turned(x, y, degrees) {
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  return [x * cos - y * sin, x * sin + y * cos];
}

/**
 * One column of pixels: how much light each row gets. A panel darkens as it turns from a lamp beyond
 * the sheet's foot, and a crease has a shadow some 2 mm wide.
 * @type {(page: Render, slopes: number[]) => string}
 */
function shade({ h, dpi }, slopes) {
  const panel = h / slopes.length;
  const rows = Buffer.alloc(h).map((_, row) => {
    const creases = slopes.slice(1).map((__, fold) => Math.abs(row - (fold + 1) * panel));
    const millimetres = (Math.min(...creases) * MM_PER_INCH) / dpi;
    return 255 * Math.cos(radians(slopes[Math.floor(row / panel)] + 15)) * (1 - 0.45 * Math.exp(-(millimetres ** 2)));
  });
  return write("shade.pgm", Buffer.concat([Buffer.from(`P5 1 ${h} 255\n`), rows]));
}

/**
 * Out of an envelope, and not smoothed. The page is folded across into equal panels, one for each of
 * `slopes`: the degrees by which it rises towards the camera, going down the page. The camera is 1.3
 * page lengths from the middle, `aside` degrees to one side, and turned by `turn` degrees. Only from
 * the side does a crease put a kink into the columns of a code.
 * @type {(pdf: string, scene: {dpi: number, slopes: number[], aside: number, turn: number, blur: number}) => string}
 */
export function foldedPhotograph(pdf, { dpi, slopes, aside, turn, blur }) {
  const page = render(pdf, dpi);
  const { file, w, h } = page;

  // The head, each crease and the foot, as seen from the side.
  const edges = [{ row: 0, y: 0, z: 0 }];
  for (const slope of slopes.map(radians)) {
    const last = edges.at(-1);
    const row = Math.round((edges.length * h) / slopes.length);
    edges.push({ row, y: last.y + (row - last.row) * Math.cos(slope), z: last.z + (row - last.row) * Math.sin(slope) });
  }
  const middle = (axis) => edges.reduce((sum, edge) => sum + edge[axis], 0) / edges.length;
  const distance = 1.3 * h;
  const seen = (column, { y, z }) => {
    const [across, nearer] = turned(column - w / 2, z - middle("z"), aside);
    const scale = distance / (distance - nearer);
    return turned(scale * across, scale * (y - middle("y")), turn).join(",");
  };

  const panels = slopes.flatMap((_, index) => {
    const [top, bottom] = edges.slice(index);
    const corners = [top, bottom].flatMap((edge) => [0, w].map((column) => `${column},${edge.row - top.row} ${seen(column, edge)}`));
    const crop = `${w}x${bottom.row - top.row}+0+${top.row}`;
    return ["(", "mpr:page", "-crop", crop, "+repage", "+distort", "Perspective", corners.join("  "), ")"];
  });
  return shoot(page, [
    file, ...INK_ON_PAPER, "(", shade(page, slopes), "-sample", `${w}x${h}!`, ")", "-compose", "multiply", "-composite",
    "-alpha", "set", "-write", "mpr:page", "+delete", "-virtual-pixel", "transparent", "-filter", "point", ...panels,
    "-compose", "over", "-background", TABLE, "-layers", "merge", "-alpha", "off",
  ], blur);
}
