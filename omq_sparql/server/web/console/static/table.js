// A result, one page at a time.

import { element, fill, number, scrolling } from "./dom.js";
import { why } from "./explaining.js";
import { COPY } from "./marking.js";
import { sortedOrder } from "./sorting.js";
import { termElement } from "./terms.js";

const PAGE_ROWS = 100;
const NEXT_SORT = { ascending: "descending", descending: null };

export class Table {
  #result;
  #rows;
  #order; // the indexes of the rows, as they are shown
  #headers;
  #frame;
  #marks = [];
  #first = 0;
  #body = element("tbody");
  #range = element("span", { className: "muted" });
  #previous = element("button", { onclick: () => this.#turn(-PAGE_ROWS) }, "Previous");
  #next = element("button", { onclick: () => this.#turn(PAGE_ROWS) }, "Next");

  /** The answer to an ASK is shown as its only row. */
  constructor(parent, result) {
    const { boolean, variables, isGraph } = (this.#result = result);
    this.#rows = boolean === undefined ? result.rows : [{}];
    this.#order = [...this.#rows.keys()];
    this.#headers =
      boolean === undefined
        ? variables.map((name) => this.#header(name, isGraph ? name : `?${name}`))
        : [element("th", { scope: "col" }, "answer")];
    const head = element("tr", {}, this.#headers, element("th", { scope: "col", ariaLabel: "Origin" }));
    const table = element("table", {}, element("thead", {}, head), this.#body);
    this.#frame = scrolling("div", "Rows", table);
    const pager = element("nav", { ariaLabel: "Pages" }, this.#previous, this.#next, this.#range);
    this.#turn(0);
    fill(parent, this.#rows.length > 0 && this.#frame, this.#rows.length > PAGE_ROWS && pager);
  }

  /** Leaves the rows in place, so that the focus stays where it is. */
  mark(marks) {
    this.#marks = marks;
    [...this.#body.rows].forEach((row, index) => {
      const mark = marks[this.#order[this.#first + index]];
      if (!mark) return;
      const lack = mark === COPY ? "gives this row fewer times" : "does not give this";
      const title = `Without reasoning, the query ${lack}`;
      row.classList.add("inferred");
      row.lastChild.prepend(element("span", { className: "badge", title }, mark));
    });
  }

  #header(variable, text) {
    const onclick = () => this.#sort(variable, header);
    const header = element("th", { scope: "col" }, element("button", { onclick, title: "Sort" }, text));
    return header;
  }

  /** Ascending, then descending, then in the query's order again. */
  #sort(variable, header) {
    const direction = header.ariaSort ? NEXT_SORT[header.ariaSort] : "ascending";
    for (const each of this.#headers) each.ariaSort = each === header ? direction : null;
    this.#order = direction
      ? sortedOrder(this.#rows, variable, direction === "ascending" ? 1 : -1, this.#result.prefixes)
      : [...this.#rows.keys()];
    this.#turn(-this.#first);
  }

  #turn(step) {
    const first = this.#first + step;
    if (first < 0 || first >= this.#rows.length) return;
    const rows = this.#order.slice(first, first + PAGE_ROWS).map((index) => this.#rows[index]);
    this.#first = first;
    fill(
      this.#body,
      rows.map((row) => this.#row(row)),
    );
    this.mark(this.#marks);
    this.#frame.scrollTop = 0;
    fill(this.#range, `${number(first + 1)}–${number(first + rows.length)} of ${number(this.#rows.length)}`);
    // A button that is `disabled` would drop the focus.
    this.#previous.ariaDisabled = first === 0;
    this.#next.ariaDisabled = first + rows.length === this.#rows.length;
  }

  #row(row) {
    const { boolean, variables, prefixes } = this.#result;
    const cell = (name) => Object.hasOwn(row, name) && termElement(row[name], prefixes);
    const cells = boolean === undefined ? variables.map(cell) : [String(boolean)];
    const onclick = () => why(this.#result, row, button);
    const button = element(
      "button",
      { className: "quiet", onclick },
      boolean === false ? "Why not?" : "Why?",
    );
    const contents = cells.map((content) => element("td", {}, content));
    return element("tr", {}, contents, element("td", { className: "origin" }, button));
  }
}
