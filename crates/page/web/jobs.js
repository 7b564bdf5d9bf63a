// Handing jobs to workers, so that the page itself never waits.
/* exported Lane, scanPicture */
"use strict";

/** A pass over a picture takes a second or so. One that is silent for this long has gone astray. */
const PATIENCE_MS = 60_000;

/** A worker that does one job at a time. A new job stops the one before it. */
class Lane {
  /** @type {Worker | null} */
  #worker = null;
  /** @type {((ending: Ending) => void) | null} */
  #finish = null;
  #script;
  #program;

  /**
   * @param {string} script the worker's address
   * @param {Uint8Array} program its WebAssembly, deflated
   */
  constructor(script, program) {
    this.#script = script;
    this.#program = program;
  }

  /**
   * @param {Order} order
   * @param {(message: Message) => void} hear
   * @returns {Promise<Ending>}
   */
  run(order, hear) {
    this.stop();
    return new Promise((resolve) => {
      const worker = this.#worker ?? this.#start();
      this.#finish = resolve;
      worker.onerror = () => this.discard("failed");
      worker.onmessage = (/** @type {MessageEvent<Message>} */ { data }) => {
        if (data.kind === "end") this.#end(data.ending);
        else hear(data);
      };
      worker.postMessage(order);
    });
  }

  /** Gives up the job in hand, if there is one. Nothing more is heard of it. */
  stop() {
    if (this.#finish) this.discard("stopped");
  }

  /**
   * Ends the worker, and so frees all that it holds.
   * @param {Ending} ending for the job in hand
   */
  discard(ending) {
    if (this.#worker) {
      this.#worker.onmessage = this.#worker.onerror = null;
      this.#worker.terminate();
      this.#worker = null;
    }
    this.#end(ending);
  }

  /** @returns {Worker} */
  #start() {
    this.#worker = new Worker(this.#script);
    this.#worker.postMessage(this.#program);
    return this.#worker;
  }

  /** @param {Ending} ending */
  #end(ending) {
    this.#finish?.(ending);
    this.#finish = null;
  }
}

/**
 * What the pictures in one file have given.
 * @typedef {object} Scanned
 * @property {Set<string>} codes
 * @property {boolean} unopened whether the browser could not decode a picture
 */

/**
 * Adds a picture's codes to `scanned`. The QR library can panic or loop on an odd picture, which
 * costs only that pass: the scan goes on with the next.
 * @param {Lane} lane
 * @param {Blob} picture
 * @param {Scanned} scanned
 * @param {(fraction: number) => void} progress
 * @returns {Promise<boolean>} false if it was stopped
 */
async function scanPicture(lane, picture, scanned, progress) {
  for (let next = 0; ; ) {
    const pass = next;
    let timer = 0;
    const ending = await lane.run({ job: { job: "scan", pass }, files: [picture] }, (message) => {
      if (message.kind === "code") scanned.codes.add(message.text);
      if (message.kind === "pass") {
        next = message.pass + 1;
        progress(message.pass / message.of);
        clearTimeout(timer);
        timer = setTimeout(() => lane.discard("failed"), PATIENCE_MS);
      }
    });
    clearTimeout(timer);
    if (ending !== "failed" || next === pass) {
      scanned.unopened ||= ending !== "done";
      return ending !== "stopped";
    }
  }
}
