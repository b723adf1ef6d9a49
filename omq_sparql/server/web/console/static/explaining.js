// Asking why and why not, and the panel that shows the reply.

import { json, Latest } from "./api.js";
import { byId, element, fill, note } from "./dom.js";
import { errorElement, explanationElements } from "./messages.js";
import { written } from "./terms.js";

const panel = byId("explanation");
const body = byId("explanation-body");
const requests = new Latest();
let opener = null;

const TEMPLATE_ONLY =
  "This triple comes from the query's template, and was not found to hold by itself. " +
  "To see why its pattern matched, run the query as a SELECT.";

/** `row` is one of `result`; for an ASK it is empty. */
export function why(result, row, button) {
  if (!result.isGraph) {
    // A triple term cannot be sent, and a variable that is left out may have any value.
    const cells = Object.entries(row).filter(([, term]) => term.type !== "triple");
    explain(
      result.question,
      cells.map(([name, term]) => [name, written(term)]),
      button,
    );
    return;
  }
  // Only SELECT and ASK have rows, so the triple is asked for. In a pattern, `_:b` would be a variable.
  const blanks = [];
  const variable = (label) => `?blank${blanks.push([`blank${blanks.length + 1}`, `_:${label}`])}`;
  const pattern = result.variables.map((name) => written(row[name], undefined, variable)).join(" ");
  const { prologue, dataset, form } = result.shape;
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
  const inputs = () => [...fields.querySelectorAll("input")];
  const typed = new Map(inputs().map(({ dataset, value }) => [dataset.variable, value]));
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
    const cells = inputs().map(({ dataset, value }) => [dataset.variable, value.trim()]);
    explain(
      result.question,
      cells.filter(([, text]) => text),
      document.activeElement,
    );
  };
}

function explain(question, cells, from, present = explanationElements) {
  opener?.closest("tr")?.classList.remove("chosen");
  (opener = from).closest("tr")?.classList.add("chosen");
  fill(body, note("Looking for the reasons…"));
  panel.hidden = false;
  panel.focus();
  const parameters = { ...question, row: JSON.stringify(Object.fromEntries(cells)) };
  requests.run(
    async (signal) => show(present(await json("explain", parameters, signal))),
    (error) => show(errorElement(error)),
  );
}

function show(content) {
  fill(body, content);
  if (document.activeElement === panel) panel.scrollIntoView({ block: "nearest" });
}

export function closeExplanation() {
  requests.cancel();
  if (panel.contains(document.activeElement)) opener?.focus();
  opener?.closest("tr")?.classList.remove("chosen");
  panel.hidden = true;
}

byId("explanation-close").onclick = closeExplanation;
document.addEventListener("keydown", (event) => event.key === "Escape" && closeExplanation());
