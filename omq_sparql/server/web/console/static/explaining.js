// Asking why and why not, and the panel that shows the reply.

import { json, Latest } from "./api.js";
import { byId, element, fill, note } from "./dom.js";
import { errorElement, explanationElements } from "./messages.js";
import { written } from "./terms.js";

const panel = byId("explanation");
const body = byId("explanation-body");
const requests = new Latest();
let opener = null; // the element that opened the panel, and gets the focus back

const TEMPLATE_ONLY =
  "This triple comes from the query's template, and was not found to hold by itself. " +
  "To see why its pattern matched, run the query as a SELECT.";

/** `row` is one of `result`; for an ASK it is empty. */
export function why(result, row, button) {
  if (result.isGraph) return whyTriple(result, row, button);
  // A triple term cannot be sent, and a variable that is left out may have any value.
  const sendable = Object.entries(row).filter(([, term]) => term.type !== "triple");
  const cells = sendable.map(([name, term]) => [name, written(term)]);
  explain(result.question, cells, button);
}

function whyTriple(result, row, button) {
  // Only SELECT and ASK have rows, so the triple is asked for. In a pattern, `_:b` would be a variable.
  const blanks = [];
  const variable = (label) => {
    const name = `blank${blanks.length + 1}`;
    blanks.push([name, `_:${label}`]);
    return `?${name}`;
  };
  const pattern = result.variables.map((name) => written(row[name], undefined, variable)).join(" ");
  const { prologue, dataset, form } = result.outline;
  const query = `${prologue}${blanks.length ? "SELECT *" : "ASK"} ${dataset} { ${pattern} }`;
  explain({ ...result.question, query }, blanks, button, (explanation) => {
    if (explanation.kind === "non-answer" && form === "CONSTRUCT") return note(TEMPLATE_ONLY);
    const summary = explanation.kind === "answer" ? "This triple holds." : explanation.summary;
    return explanationElements({ ...explanation, summary });
  });
}

/** Shows a field for each variable. What was typed for a variable of the same name is kept. */
export function offerWhyNot(result) {
  const fields = byId("why-not-fields");
  const values = () =>
    [...fields.querySelectorAll("input")].map(({ dataset, value }) => [dataset.variable, value]);
  const typed = new Map(values());
  const field = (variable) => {
    const input = element("input", {
      value: typed.get(variable) ?? "",
      spellcheck: false,
      autocapitalize: "off",
    });
    input.dataset.variable = variable;
    return element("label", {}, element("code", {}, `?${variable}`), input);
  };
  fill(fields, result.variables.map(field));
  byId("why-not").hidden = false;
  byId("why-not-form").onsubmit = (event) => {
    event.preventDefault();
    const trimmed = values().map(([variable, text]) => [variable, text.trim()]);
    const cells = trimmed.filter(([, text]) => text);
    explain(result.question, cells, document.activeElement);
  };
}

function explain(question, cells, from, present = explanationElements) {
  highlightRow(false);
  opener = from;
  highlightRow(true);
  fill(body, note("Looking for the reasons…"));
  panel.hidden = false;
  panel.focus();
  const parameters = { ...question, row: JSON.stringify(Object.fromEntries(cells)) };
  requests.run(
    async (signal) => show(present(await json("explain", parameters, signal))),
    (error) => show(errorElement(error)),
  );
}

function highlightRow(isChosen) {
  opener?.closest("tr")?.classList.toggle("chosen", isChosen);
}

function show(content) {
  fill(body, content);
  if (document.activeElement === panel) panel.scrollIntoView({ block: "nearest" });
}

export function closeExplanation() {
  requests.cancel();
  if (panel.contains(document.activeElement)) opener?.focus();
  highlightRow(false);
  panel.hidden = true;
}

byId("explanation-close").onclick = closeExplanation;
document.addEventListener("keydown", (event) => event.key === "Escape" && closeExplanation());
