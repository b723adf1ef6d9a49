// Runs the editor's query, and hands the result to the other parts of the page.

import { ENDPOINT, Latest, sparql, versionOfData } from "./api.js";
import { prefixesFor, refreshContext } from "./context.js";
import { byId, fill, note } from "./dom.js";
import { offerDownload } from "./download.js";
import { Editor } from "./editor.js";
import { closeExplanation, offerWhyNot } from "./explaining.js";
import { showHints } from "./hints.js";
import { History } from "./history.js";
import { mark, unmarked } from "./marking.js";
import { errorElement, faultOf } from "./messages.js";
import { noteVersion } from "./names.js";
import { outlineOf, withOrderedColumns } from "./outline.js";
import { offerProgram } from "./program.js";
import { readResults } from "./reading.js";
import { closeReport, reportButton } from "./report.js";
import { offerSetAside } from "./setting-aside.js";
import { statusElements } from "./status.js";
import { Table } from "./table.js";

const MOST_ROWS = 10_000;
const LONGEST_ADDRESS = 50_000;
const STARTER = "SELECT ?thing ?class WHERE {\n  ?thing a ?class\n}\nLIMIT 100";

const modes = [...byId("modes").querySelectorAll("input")];
const editor = new Editor(byId("editor"), STARTER);
const earlier = new History((question) => {
  load(question);
  editor.focus();
});
const runs = new Latest();
let hasRun = false;
let onStop = null;

function run() {
  const question = { query: editor.text, reasoning: modes.find((mode) => mode.checked).value };
  hasRun = true;
  remember(question);
  earlier.add(question);
  editor.closeCompletions();
  clear();
  setBusy("Running…", () => fill(byId("status"), note("Stopped.")));
  runs.run(
    async (signal) => {
      await refreshContext();
      const version = await versionOfData(signal);
      noteVersion(version);
      const result = await answer(question, signal);
      await present({ ...result, prefixes: prefixesFor(result.outline) }, version, signal);
      setBusy(null);
    },
    (error) => fail(error, question),
  );
}

async function answer(question, signal) {
  const [rows, start] = [[], performance.now()];
  const response = await sparql(question, signal);
  const read = await readResults(response, (row) => rows.push(row), MOST_ROWS, signal);
  const { variables, query: orderedQuery } = withOrderedColumns(question.query, read.variables);
  return {
    ...read,
    variables,
    orderedQuery,
    seconds: (performance.now() - start) / 1000,
    status: response.headers.get("OMQ-Status"),
    reasons: JSON.parse(response.headers.get("OMQ-Reasons") ?? "[]"),
    setAside: Number(response.headers.get("OMQ-Set-Aside")),
    outline: outlineOf(question.query),
    question,
    rows,
  };
}

/** The rows are shown at once, and get their marks when a second query has told which are inferred. */
async function present(result, version, signal) {
  const table = new Table(byId("results"), result);
  const report = (marking) => fill(byId("status"), statusElements(result, marking));
  if (!result.isGraph && result.variables.length) offerWhyNot(result);
  offerProgram(result.question);
  offerDownload(result);
  offerSetAside(result);
  showHints(result);
  if (result.question.reasoning === "none" || !(result.rows.length || result.boolean)) return void report();
  report({ caveat: "Looking for the inferred rows…" });
  onStop = () => report(unmarked("you stopped the search"));
  const marking = await mark(result, version, signal).catch((error) =>
    unmarked(`the query failed without reasoning (${error.message})`),
  );
  signal.throwIfAborted();
  table.mark(marking.marks);
  report(marking);
}

function fail(error, question) {
  setBusy(null);
  fill(byId("status"));
  fill(byId("error"), errorElement(error, error.kind === "inconsistent" && reportButton()));
  const fault = faultOf(error);
  if (fault && editor.text === question.query) editor.showFault(fault.line, fault.column);
}

function clear() {
  closeExplanation();
  closeReport();
  if (byId("output").contains(document.activeElement)) byId("run").focus();
  editor.clearFault();
  offerProgram(null);
  offerDownload(null);
  offerSetAside(null);
  showHints(null);
  byId("why-not").hidden = true;
  fill(byId("error"));
  fill(byId("results"));
}

function setBusy(message, stopped) {
  if (message) fill(byId("status"), note(message));
  else if (document.activeElement === byId("stop")) byId("run").focus();
  byId("output").ariaBusy = Boolean(message);
  byId("stop").hidden = !message;
  onStop = stopped;
}

/** The fragment of the address holds the query, for a reload or a link. It is never sent anywhere. */
function remember(question) {
  const fragment = String(new URLSearchParams(question));
  history.replaceState(null, "", fragment.length <= LONGEST_ADDRESS ? `#${fragment}` : "#");
}

function recall() {
  const saved = new URLSearchParams(location.hash.slice(1));
  load({ query: saved.get("query"), reasoning: saved.get("reasoning") });
}

function load({ query, reasoning }) {
  if (query !== null) editor.text = query;
  for (const mode of modes) if (mode.value === reasoning) mode.checked = true;
}

byId("run").onclick = run;
byId("stop").onclick = () => {
  runs.cancel();
  onStop();
  setBusy(null);
};
byId("modes").onchange = () => hasRun && run();
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  if (!event.repeat) run();
});
window.addEventListener("hashchange", recall);
fill(byId("endpoint"), ENDPOINT);
recall();
refreshContext();
