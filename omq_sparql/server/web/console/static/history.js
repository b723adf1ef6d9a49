// The queries that were run, kept in the browser. Where it allows no storage, they last as long as the page.

import { ENDPOINT } from "./api.js";
import { byId, element, fill, list, note } from "./dom.js";

const KEY = `omq-sparql history ${ENDPOINT}`; // several servers may share one origin
const MOST_ENTRIES = 50;
const LONGEST_QUERY = 20_000; // characters
const SHOWN = 300;
const PROLOGUE = /^(?:\s*(?:prefix\s*[^\s:]*:|base)\s*<[^>]*>)+/i;

const isEntry = (entry) =>
  typeof entry?.query === "string" && typeof entry.reasoning === "string" && Number.isFinite(entry.time);

export class History {
  #entries = [];
  #isStored = true;
  #onChoice;

  /** `onChoice` gets the `{query, reasoning}` that is clicked. */
  constructor(onChoice) {
    this.#onChoice = onChoice;
    byId("history-clear").onclick = () => this.#keep([]);
    window.addEventListener("storage", () => this.#refresh()); // from another tab
    this.#refresh();
  }

  add({ query, reasoning }) {
    if (!query.trim() || query.length > LONGEST_QUERY) return;
    this.#read();
    const others = this.#entries.filter((entry) => entry.query !== query);
    this.#keep([{ query, reasoning, time: Date.now() }, ...others].slice(0, MOST_ENTRIES));
  }

  #refresh() {
    this.#read();
    this.#show();
  }

  #read() {
    if (!this.#isStored) return;
    try {
      this.#entries = JSON.parse(localStorage.getItem(KEY) ?? "[]").filter(isEntry).slice(0, MOST_ENTRIES);
    } catch {
      this.#entries = []; // it is blocked or garbled; the next write tells which
    }
  }

  #keep(entries) {
    this.#entries = entries;
    try {
      if (entries.length) localStorage.setItem(KEY, JSON.stringify(entries));
      else localStorage.removeItem(KEY);
      this.#isStored = true;
    } catch {
      this.#isStored = false;
    }
    this.#show();
  }

  #show() {
    const lines = this.#entries.map((entry) => this.#button(entry));
    byId("history-clear").ariaDisabled = !lines.length;
    fill(
      byId("history-entries"),
      lines.length ? list(lines, "plain") : note("The queries that you run are listed here."),
      !this.#isStored && note("The browser does not store this list, so it ends with the page."),
    );
  }

  #button(entry) {
    const text = entry.query.replace(PROLOGUE, "").replace(/\s+/g, " ").trim().slice(0, SHOWN);
    const time = new Date(entry.time).toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" });
    return element(
      "button",
      { className: "quiet", onclick: () => this.#onChoice(entry) },
      element("code", {}, text),
      element("span", { className: "muted" }, time),
    );
  }
}
