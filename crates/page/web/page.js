// What has been added, and what the user does. After each change the Rust code judges all of it anew.
/* global Lane, scanPicture, byId, showBusy, showView, showTrouble, showProgress, offerSecret, withdrawSecret */
"use strict";

/** Typing is judged once it has paused for this long. */
const PAUSE_MS = 300;

/**
 * @typedef {object} Added
 * @property {number} key
 * @property {File} file
 * @property {Scanned | null} scanned what its pictures gave, once they have been read
 */

class Page {
  /** @type {Added[]} */
  #added = [];
  #nextKey = 0;
  /** @type {string | null} The set that was chosen among several. */
  #set = null;
  /** @type {Added | null} */
  #scanning = null;
  #pause = 0;
  #typed = byId("typed", HTMLTextAreaElement);
  #judge;
  #scanner;

  constructor() {
    const script = URL.createObjectURL(new Blob([byId("worker", HTMLScriptElement).text], { type: "text/javascript" }));
    const program = Uint8Array.from(atob(byId("program", HTMLScriptElement).text), (byte) => byte.charCodeAt(0));
    this.#judge = new Lane(script, program);
    this.#scanner = new Lane(script, program);
  }

  /** @param {Iterable<File>} files */
  add(files) {
    for (const file of files) this.#added.push({ key: this.#nextKey++, file, scanned: null });
    void this.assess();
    byId("standing", HTMLElement).scrollIntoView({ block: "nearest" });
  }

  /** @param {number} key */
  remove(key) {
    this.#added = this.#added.filter((added) => added.key !== key);
    if (this.#scanning?.key === key) this.#scanner.stop();
    void this.assess();
  }

  /** @param {string} text */
  append(text) {
    const before = this.#typed.value;
    this.#typed.value = before + (before === "" || before.endsWith("\n") ? "" : "\n") + text;
    void this.assess();
  }

  /** @param {string} set */
  choose(set) {
    this.#set = set;
    void this.assess();
  }

  clear() {
    this.#added = [];
    this.#set = null;
    this.#typed.value = "";
    this.#scanner.discard("stopped");
    this.#judge.discard("stopped");
    void this.assess();
  }

  assessSoon() {
    this.#judge.stop();
    showBusy(true);
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => void this.assess(), PAUSE_MS);
  }

  /** @returns {Order} */
  #order() {
    /** @type {[string, Blob, EntryOrigin][]} */
    const entries = this.#added.map(({ file, scanned }) => {
      if (!scanned) return [file.name, file, { origin: "file" }];
      const text = new Blob([[...scanned.codes].sort().join("\n\n")]);
      return [file.name, text, { origin: "picture", codes: scanned.codes.size, unopened: scanned.unopened }];
    });
    // Without what takes no room, a position in a message is the same in the text that is marked.
    const typed = this.#typed.value.replace(/\p{Cf}/gu, "").replace(/[\u0085\u2028\u2029]/g, "\n");
    entries.push(["", new Blob([typed]), { origin: "typed" }]);
    const described = entries.map(([name, blob, origin]) => ({ name, len: blob.size, ...origin }));
    return { job: { job: "assess", set: this.#set, entries: described }, files: entries.map(([, blob]) => blob) };
  }

  /** @returns {Promise<void>} */
  async assess() {
    clearTimeout(this.#pause);
    withdrawSecret();
    showBusy(true);
    const added = [...this.#added];
    const running = this.#judge.run(this.#order(), (message) => {
      if (message.kind === "progress") showProgress(message.fraction);
      if (message.kind !== "view") return;
      const { view, secret } = message;
      showView(view, added.map(({ key }) => key));
      if (view.secret && secret) offerSecret(view.secret, secret);
      const waiting = view.entries.findIndex((entry) => entry.pictures.length > 0);
      if (waiting < 0) showProgress(null);
      else if (!this.#scanning) void this.#scan(added[waiting], view.entries[waiting].pictures);
    });
    const ending = await running.catch(() => "failed");
    if (ending !== "stopped") showBusy(this.#scanning !== null);
    if (ending === "failed") {
      withdrawSecret();
      showTrouble(
        "This browser could not do the work.",
        "It may be out of memory, or have WebAssembly turned off. Your shares are unharmed. Try a current browser on a computer.",
      );
    }
  }

  /**
   * @param {Added} added
   * @param {[number, number][]} pictures
   * @returns {Promise<void>}
   */
  async #scan(added, pictures) {
    this.#scanning = added;
    /** @type {Scanned} */
    const scanned = { codes: new Set(), unopened: false };
    for (const [at, [start, end]] of pictures.entries()) {
      const progress = (/** @type {number} */ fraction) => showProgress((at + fraction) / pictures.length);
      if (!(await scanPicture(this.#scanner, added.file.slice(start, end), scanned, progress))) break;
    }
    added.scanned = scanned;
    this.#scanning = null;
    void this.assess();
  }
}

/** @param {Page} page */
function listen(page) {
  const files = byId("files", HTMLInputElement);
  const typed = byId("typed", HTMLTextAreaElement);
  files.addEventListener("change", () => {
    const chosen = [...(files.files ?? [])];
    // Otherwise choosing the same file again would be no change.
    files.value = "";
    if (chosen.length > 0) page.add(chosen);
  });
  typed.addEventListener("input", () => page.assessSoon());
  byId("entries", HTMLElement).addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement) page.remove(Number(target.value));
  });
  byId("choices", HTMLElement).addEventListener("change", ({ target }) => {
    if (target instanceof HTMLInputElement) page.choose(target.value);
  });
  byId("clear", HTMLElement).addEventListener("click", () => {
    page.clear();
    files.focus();
  });

  /** @type {(event: Event, data: DataTransfer | null) => void} Dropping and pasting work anywhere. */
  const take = (event, data) => {
    const text = data?.getData("text/plain");
    if (data?.files.length) page.add([...data.files]);
    else if (event.target === typed) return;
    else if (text) page.append(text);
    event.preventDefault();
  };
  document.addEventListener("paste", (event) => take(event, event.clipboardData));
  document.addEventListener("drop", (event) => take(event, event.dataTransfer));
  document.addEventListener("dragover", (event) => event.preventDefault());
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, () => document.body.classList.toggle("dragging", type === "dragover"));
  }
  // The Back button must not bring a secret back.
  addEventListener("pagehide", () => page.clear());
  addEventListener("pageshow", () => void page.assess());
}

listen(new Page());
