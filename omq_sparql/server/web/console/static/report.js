// The report on the data: its violations by axiom, and the names that are merged.

import { json, Latest } from "./api.js";
import { prefixesFor, refreshContext } from "./context.js";
import { byId, clipped, counted, element, fill, list, note, number } from "./dom.js";
import { downloadElements } from "./download.js";
import { errorElement } from "./messages.js";
import { parseTerm, termElement } from "./terms.js";

const MOST_FINDINGS = 100; // of one axiom, and merges
const MOST_FACTS = 20; // of one finding
const LONGEST = 1000; // characters in a sentence, an axiom or a fact
const SHACL = { path: "check", parameters: null, type: "text/turtle", name: "report.ttl" };
const panel = byId("report");
const body = byId("report-body");
const requests = new Latest();
let opener = null; // the element that opened the panel, and gets the focus back

export const reportButton = () =>
  element("button", { className: "to-report", onclick: openReport }, "List all violations");

function openReport({ currentTarget }) {
  opener = currentTarget;
  show(element("div", { className: "padded" }, note("Checking the data…")), true);
  panel.focus();
  requests.run(
    async (signal) => {
      await refreshContext();
      show(reportElements(await json(`check?limit=${MOST_FINDINGS}`, null, signal)));
    },
    (error) => show(errorElement(error)),
  );
}

function show(content, isBusy = false) {
  fill(body, content);
  panel.hidden = false;
  panel.ariaBusy = isBusy;
  if (document.activeElement === panel) panel.scrollIntoView({ block: "start" });
}

export function closeReport() {
  requests.cancel();
  if (panel.contains(document.activeElement)) (opener.checkVisibility() ? opener : byId("check")).focus();
  panel.hidden = true;
}

function reportElements(report) {
  const prefixes = prefixesFor({ prefixes: [] });
  const groups = Map.groupBy(report.violations, ({ axiom }) => axiom);
  const violations = [...groups].map(([axiom, found]) =>
    group("violated", code(axiom), report.violation_counts[axiom], found, ({ focus }) => [focus], prefixes),
  );
  const title = "Groups of names that are merged into one thing";
  const merges =
    report.merge_count > 0 &&
    group("merged", title, report.merge_count, report.merges, ({ names }) => names, prefixes);
  const folds = [...violations, merges].filter(Boolean);
  if (folds.length === 1) folds[0].open = true;
  return [
    element("div", { id: "report-summary", className: "padded" }, summaryElements(report, groups.size)),
    folds,
    element("div", { className: "toolbar" }, downloadElements("Download SHACL report", SHACL)),
  ];
}

function summaryElements({ consistent, violation_counts, violation_notes, partial, unused, warnings }, axioms) {
  const total = Object.values(violation_counts).reduce((sum, count) => sum + count, 0);
  const verdict = consistent ? "No violations" : `${counted(total, "violation")} of ${counted(axioms, "axiom")}`;
  const unchecked = [...partial, ...unused].map((text) => clipped(text, LONGEST));
  return [
    element("p", {}, element("strong", {}, verdict), " in the default graph."),
    violation_notes.map((text) => note(`The list may be partial: ${text}.`)),
    unchecked.length > 0 && [
      note(`Not checked in full: ${counted(unchecked.length, "statement")}.`),
      list(unchecked.slice(0, MOST_FACTS), "muted"),
    ],
    warnings.slice(0, MOST_FACTS).map((text) => note(`Warning: ${clipped(text, LONGEST)}`)),
  ];
}

/** Its findings are laid out when it is first opened. `things` gives the terms that one is about. */
function group(kind, title, count, findings, things, prefixes) {
  const badge = element("span", { className: `badge ${kind}` }, number(count));
  const fold = element("details", { className: `fold ${kind}` }, element("summary", {}, badge, " ", title));
  const line = (finding) => findingElements(finding, things(finding).filter(Boolean), prefixes);
  const lay = () => {
    fold.append(list(findings.map(line), "findings plain"));
    if (findings.length < count) fold.append(note(`Only the first ${number(findings.length)} are shown.`));
  };
  fold.addEventListener("toggle", lay, { once: true });
  return fold;
}

function findingElements({ message, facts }, things, prefixes) {
  const terms = things.slice(0, MOST_FACTS).map((text) => [termElement(parseTerm(text), prefixes), " "]);
  const lines = facts.slice(0, MOST_FACTS).map(({ text, graph, file }) => {
    const place = [file, graph && `graph ${graph}`].filter(Boolean).join(", ");
    return [code(text), place && element("span", { className: "muted place" }, ` ${place}`)];
  });
  return [
    element("code", { className: "focus" }, terms),
    element(
      "div",
      {},
      element("p", {}, clipped(message, LONGEST)),
      list(lines, "facts"),
      facts.length > MOST_FACTS && note(`and ${counted(facts.length - MOST_FACTS, "more fact")}`),
    ),
  ];
}

const code = (text) => element("code", {}, clipped(text, LONGEST));

byId("check").onclick = openReport;
byId("report-close").onclick = closeReport;
panel.addEventListener("keydown", (event) => event.key === "Escape" && closeReport());
