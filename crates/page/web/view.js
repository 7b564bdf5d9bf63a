// Showing a view. Names and secrets enter the document as text nodes only, never as markup.
/* exported byId, showBusy, showView, showTrouble, showProgress, offerSecret, withdrawSecret */
"use strict";

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function part(id) {
  return byId(id, HTMLElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * Replaces an element's children unless they are the same, so that a screen reader does not repeat
 * itself. The keyboard keeps its place.
 * @param {string} id
 * @param {Node[]} children
 */
function fill(id, children) {
  const element = part(id);
  const old = element.childNodes;
  if (old.length === children.length && children.every((child, at) => child.isEqualNode(old[at]))) return;
  const focused = element.contains(document.activeElement) ? document.activeElement?.id : undefined;
  element.replaceChildren(...children);
  if (focused) (document.getElementById(focused) ?? part("files")).focus();
}

/**
 * @param {string} id
 * @param {string} text
 */
function say(id, text) {
  fill(id, [document.createTextNode(text)]);
}

/**
 * A fingerprint in groups of four that are set apart by style alone, so that it is copied whole.
 * @param {string} digits
 * @returns {HTMLElement[]}
 */
function grouped(digits) {
  return (digits.match(/.{1,4}/g) ?? []).map((group) => make("code", {}, group));
}

/**
 * @param {Note} note
 * @returns {HTMLElement}
 */
function noteItem({ tone, text, excerpts }) {
  const lines = excerpts.map((runs) => {
    const marked = runs.map((run, at) => (at % 2 ? make("mark", {}, run) : run));
    return make("p", { class: "excerpt", translate: "no" }, ...marked);
  });
  return make("li", { "data-tone": tone }, text, ...lines);
}

/**
 * @param {EntryView} entry
 * @param {number} key
 * @returns {HTMLElement}
 */
function entryItem({ name, notes }, key) {
  const button = { type: "button", class: "link", id: `remove-${key}`, value: `${key}`, "aria-label": `Remove ${name}` };
  const title = make("bdi", { class: "name", translate: "no" }, name);
  const bar = make("div", { class: "bar" }, title, make("button", button, "Remove"));
  return make("li", {}, bar, make("ul", { class: "notes" }, ...notes.map(noteItem)));
}

/**
 * @param {Choice} choice
 * @returns {HTMLElement}
 */
function choiceItem({ id, summary }) {
  const radio = make("input", { type: "radio", name: "set", id: `set-${id}`, value: id, autocomplete: "off" });
  const digits = make("span", { class: "fingerprint", translate: "no" }, ...grouped(id));
  return make("label", {}, radio, make("span", {}, make("span", {}, summary), digits));
}

/**
 * @param {Tone} tone
 * @param {string} headline
 * @param {string[]} advice
 */
function showStanding(tone, headline, advice) {
  part("standing").dataset.tone = tone;
  say("headline", headline);
  fill("advice", advice.map((text) => make("p", {}, text)));
}

/**
 * @param {View} view whose entries are the files, and then the typed text
 * @param {number[]} keys one for each file
 */
function showView(view, keys) {
  showStanding(view.tone, view.headline, view.advice);
  fill("slots", view.slots.map(({ label, filled }) => make("li", filled ? { class: "filled" } : {}, label)));
  part("slots").hidden = view.slots.length === 0;

  fill("choices", view.choices.map(choiceItem));
  for (const { id, chosen } of view.choices) byId(`set-${id}`, HTMLInputElement).checked = chosen;
  part("sets").hidden = view.choices.length === 0;

  fill("fingerprint", grouped(view.set?.fingerprint ?? ""));
  say("facts", view.set?.facts ?? "");
  part("set").hidden = !view.set;

  const typed = view.entries[keys.length].notes;
  fill("typed-notes", typed.map(noteItem));
  part("typed").setAttribute("aria-invalid", `${typed.some((note) => note.tone === "bad")}`);
  fill("entries", keys.map((key, at) => entryItem(view.entries[at], key)));
  part("entries").hidden = keys.length === 0;
  part("added").hidden = keys.length + typed.length === 0;
}

/**
 * For when the Rust code cannot say where things stand.
 * @param {string} headline
 * @param {string} advice
 */
function showTrouble(headline, advice) {
  showStanding("bad", headline, [advice, "The program does the same work: shamir-mod combine FOLDER -o secret"]);
  part("slots").hidden = true;
  showProgress(null);
}

/** @param {boolean} busy whether what is shown may still change by itself */
function showBusy(busy) {
  part("work").dataset.busy = `${busy}`;
}

/** @param {number | null} fraction `null` when nothing is being done */
function showProgress(fraction) {
  const bar = byId("progress", HTMLProgressElement);
  bar.hidden = fraction === null;
  bar.value = fraction ?? 0;
}

/** @param {string | null} text `null` hides the secret */
function showText(text) {
  part("secret-text").textContent = text;
  part("secret-text").hidden = text === null;
  part("show").textContent = text === null ? "Show the secret" : "Hide the secret";
  part("show").setAttribute("aria-expanded", `${text !== null}`);
}

/**
 * @param {Offer} offer
 * @param {Blob} secret
 */
function offerSecret({ name, encoding }, secret) {
  withdrawSecret();
  const link = make("a", { class: "button", href: URL.createObjectURL(secret), download: name }, "Save the secret");
  part("save").append(link);
  part("show").hidden = encoding === null;
  part("show").onclick = async () => {
    const bytes = part("secret-text").hidden ? await secret.arrayBuffer() : null;
    if (link.isConnected) showText(bytes && new TextDecoder(encoding ?? undefined).decode(bytes));
  };
  part("secret").hidden = false;
}

function withdrawSecret() {
  const link = part("save").querySelector("a");
  if (link) URL.revokeObjectURL(link.href);
  link?.remove();
  showText(null);
  part("show").onclick = null;
  part("secret").hidden = true;
}
