// The worker: runs one job at a time in a fresh WebAssembly instance, and is its `Host`.
"use strict";

/** The most that is read ahead, over all of a job's files. */
const READ_AHEAD = 32 << 20;
/** The secret leaves the worker's own memory in parts of this size. */
const PART = 8 << 20;
/** Pictures are shrunk to this many pixels on their long side. Phones allow no larger canvas. */
const LONG_SIDE = 4096;

/** @typedef {(offset: number, len: number) => Uint8Array} Source Gives up to `len` bytes. */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/**
 * @param {Uint8Array<ArrayBuffer>} deflated
 * @returns {Promise<WebAssembly.Module>}
 */
async function compile(deflated) {
  const inflater = new DecompressionStream("deflate");
  const writer = inflater.writable.getWriter();
  const [program] = await Promise.all([new Response(inflater.readable).arrayBuffer(), writer.write(deflated), writer.close()]);
  return WebAssembly.compile(program);
}

/** @param {Message} message */
function send(message) {
  postMessage(message);
}

/**
 * @param {Uint8Array} bytes
 * @returns {Source}
 */
function fromBytes(bytes) {
  return (offset, len) => bytes.subarray(offset, offset + len);
}

/**
 * Reads slices that grow as the reading goes on, since each costs a trip to another process.
 * @param {Blob} file
 * @param {number} most the longest slice
 * @returns {Source}
 */
function fromFile(file, most) {
  let start = 0;
  let held = new Uint8Array();
  return (offset, len) => {
    if (offset < start || offset >= start + held.length) {
      if (offset > 0 && offset >= file.size) return new Uint8Array();
      const slice = file.slice(offset, offset + Math.min(most, Math.max(offset, len, 1 << 16)));
      held = new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice));
      start = offset;
    }
    return held.subarray(offset - start, offset - start + len);
  };
}

/**
 * The pixels of a picture, on white in case it is transparent.
 * @param {ImageBitmap} picture
 * @returns {ImageData}
 */
function pixelsOf(picture) {
  const scale = Math.min(1, LONG_SIDE / Math.max(picture.width, picture.height));
  const width = Math.max(1, Math.round(picture.width * scale));
  const height = Math.max(1, Math.round(picture.height * scale));
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("no canvas");
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.imageSmoothingQuality = "high";
  context.drawImage(picture, 0, 0, width, height);
  picture.close();
  return context.getImageData(0, 0, width, height);
}

/** Gathers the secret. It reaches the page only with a view that offers exactly that much. */
class Gathered {
  /** @type {Blob[]} */
  #parts = [];
  /** @type {Uint8Array<ArrayBuffer>[]} */
  #pending = [];
  #pendingLen = 0;

  /** @param {Uint8Array} bytes */
  add(bytes) {
    this.#pending.push(bytes.slice());
    this.#pendingLen += bytes.length;
    if (this.#pendingLen >= PART) {
      this.#parts.push(new Blob(this.#pending));
      this.#pending = [];
      this.#pendingLen = 0;
    }
  }

  /**
   * @param {number} len
   * @returns {Blob}
   */
  whole(len) {
    // With this type the browser saves the secret, and never runs it as a page.
    const whole = new Blob([...this.#parts, ...this.#pending], { type: "application/octet-stream" });
    // A browser that has no room for a blob says so only when the blob is read.
    const end = new FileReaderSync().readAsArrayBuffer(whole.slice(-1));
    if (whole.size !== len || end.byteLength !== Math.min(len, 1)) throw new Error("no room");
    return whole;
  }
}

/**
 * @param {object} job
 * @param {Source[]} files
 * @returns {Promise<void>}
 */
async function serve(job, files) {
  const sources = [fromBytes(new TextEncoder().encode(JSON.stringify(job))), ...files];
  const secret = new Gathered();
  /** @type {(at: number, len: number) => Uint8Array<ArrayBuffer>} */
  const range = (at, len) => new Uint8Array(memory.buffer, at >>> 0, len >>> 0);
  const browser = {
    /** @type {(file: number, offset: number, to: number, len: number) => number} */
    read_file(file, offset, to, len) {
      try {
        const bytes = sources[file](offset, len);
        range(to, len).set(bytes);
        return bytes.length;
      } catch {
        return -1;
      }
    },
    /** @type {(from: number, len: number) => void} */
    write_secret(from, len) {
      secret.add(range(from, len));
    },
    /** @type {(from: number, len: number) => void} */
    tell_page(from, len) {
      const message = /** @type {Message} */ (JSON.parse(new TextDecoder().decode(range(from, len))));
      if (message.kind === "view" && message.view.secret) {
        message.secret = secret.whole(message.view.secret.len);
      }
      send(message);
    },
    /** @type {(to: number, len: number) => void} */
    fill_random(to, len) {
      const MOST = 1 << 16;
      for (let at = 0; at < len; at += MOST) {
        crypto.getRandomValues(range(to + at, Math.min(MOST, len - at)));
      }
    },
  };
  if (!compiled) throw new Error("no program");
  const { exports } = await WebAssembly.instantiate(await compiled, { browser });
  const memory = /** @type {WebAssembly.Memory} */ (exports.memory);
  /** @type {() => void} */ (exports.serve_page)();
}

/**
 * @param {Order} order
 * @returns {Promise<Ending>}
 */
async function carryOut({ job, files }) {
  if (job.job === "assess") {
    const most = Math.min(4 << 20, Math.ceil(READ_AHEAD / files.length));
    await serve(job, files.map((file) => fromFile(file, most)));
    return "done";
  }
  const pixels = await Promise.resolve(files[0]).then(createImageBitmap).then(pixelsOf).catch(() => null);
  if (!pixels) return "unopened";
  const { width, height, data } = pixels;
  await serve({ ...job, width, height }, [fromBytes(new Uint8Array(data.buffer))]);
  return "done";
}

/** @param {MessageEvent<Uint8Array<ArrayBuffer> | Order>} event The program first, then orders. */
onmessage = async ({ data }) => {
  if (data instanceof Uint8Array) {
    compiled = compile(data);
  } else {
    send({ kind: "end", ending: await carryOut(data).catch(() => /** @type {const} */ ("failed")) });
  }
};
