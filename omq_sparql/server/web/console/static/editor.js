// The SPARQL editor.

import CodeMirror from "./codemirror/codemirror.min.js";
import { completions, invitesCompletion } from "./completion.js";

export class Editor {
  #editor;
  #marks = [];

  constructor(parent, value) {
    this.#editor = CodeMirror(parent, {
      value,
      mode: "sparql",
      theme: "console",
      lineNumbers: true,
      lineWrapping: true,
      matchBrackets: true,
      autofocus: true,
      screenReaderLabel: "SPARQL query",
      // The tab keys move the focus, as elsewhere.
      extraKeys: { Tab: false, "Shift-Tab": false, "Ctrl-Space": "autocomplete" },
      hintOptions: { hint: completions, completeSingle: false, closeCharacters: /[\s()[\]{};>,]/ },
    });
    this.#editor.on("change", () => this.clearFault());
    this.#editor.on("inputRead", (editor, { origin }) => {
      if (origin !== "paste" && !editor.state.completionActive && invitesCompletion(editor)) editor.showHint();
    });
    new ResizeObserver(() => this.#editor.refresh()).observe(parent);
  }

  get text() {
    return this.#editor.getValue();
  }

  set text(value) {
    this.#editor.setValue(value);
  }

  focus() {
    this.#editor.focus();
  }

  closeCompletions() {
    this.#editor.closeHint();
  }

  /** Lines and columns count from 1, and columns count code points. */
  showFault(line, column) {
    const ch = [...(this.#editor.getLine(line - 1) ?? "")].slice(0, column - 1).join("").length;
    const place = { line: line - 1, ch };
    const handle = this.#editor.addLineClass(place.line, "background", "faulty-line");
    const mark = this.#editor.markText(place, { ...place, ch: ch + 1 }, { className: "faulty" });
    this.#marks.push(mark, {
      clear: () => this.#editor.removeLineClass(handle, "background", "faulty-line"),
    });
    this.#editor.setCursor(place);
  }

  clearFault() {
    for (const mark of this.#marks.splice(0)) mark.clear();
  }
}
