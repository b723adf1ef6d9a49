// Explanations and errors, in words.

import { clipped, element, list, note } from "./dom.js";

const LONGEST = 4000; // characters in a statement or a message
const UPDATE = /unexpected '(insert|delete|with|load|clear|drop|create|add|move|copy)', expected SELECT/i;
const TITLES = new Map([
  ["bad-request", "The server could not use this"],
  ["inconsistent", "Nothing can be answered with reasoning"],
  ["limit", "The work would exceed a limit"],
  ["body-limit", "The query is too long"],
  ["result-limit", "The result is too large; add a LIMIT"],
  ["time-limit", "This took too long, and was stopped"],
  ["memory-limit", "This took too much memory, and was stopped"],
  ["busy", "The server is busy; try again in a moment"],
  ["internal", "This is a bug in omq-sparql"],
  ["forbidden", "The server does not allow this"],
  ["upstream", "Another store, which this query needs, has failed"],
  ["unreachable", "The server cannot be reached"],
]);

export function explanationElements({ kind, summary, statements, countermodel, suggestions, notes }) {
  const isClash = kind === "inconsistent";
  const code = (text) => element("code", {}, clipped(text, LONGEST));
  const part = (title, lines, className) =>
    lines.length > 0 && [element("h3", {}, title), list(lines, className)];
  const tagged = ({ kind, text }) => [element("span", { className: `kind ${kind}` }, kind), " ", code(text)];
  return [
    element("p", {}, clipped(summary, LONGEST)),
    part(isClash ? "These statements clash" : "It follows from", statements.map(tagged), "statements"),
    part("It may be that", countermodel.map(code)),
    part(isClash ? "To mend it, do one of these" : "It becomes an answer if you", suggestions.map(code)),
    notes.map((text) => note(`Note: ${clipped(text, LONGEST)}`)),
  ];
}

/** The line and column of a syntax error. */
export function faultOf(error) {
  const found = /^line (\d+), column (\d+): /.exec(error.message);
  return found && { line: Number(found[1]), column: Number(found[2]) };
}

/** `action` is a button that leads on from it. */
export function errorElement(error, action) {
  const title = faultOf(error) ? "There is a mistake in the query" : TITLES.get(error.kind);
  return element(
    "div",
    { className: "failure" },
    element("h2", {}, title ?? "Something went wrong"),
    error.explanation
      ? explanationElements(error.explanation)
      : element("p", { className: "verbatim" }, clipped(error.message, LONGEST)),
    UPDATE.test(error.message) && note("The console only reads. Send updates with a SPARQL client."),
    error.kind === "inconsistent" &&
      note("With reasoning set to None, you can still query the asserted triples."),
    action && element("p", {}, action),
  );
}
