// The line above a result: how many rows, and how far they can be trusted.

import { counted, element, list, note, number } from "./dom.js";

const MEANINGS = {
  certain: "Every certain match was found.",
  w3c: "Every match under the W3C entailment regime was found.",
  none: "Asserted triples only.",
};

/** `marking` is what `mark` gave, if anything yet. */
export function statusElements(result, { marks = [], caveat } = {}) {
  const { status, reasons, rows, total, boolean, isGraph, seconds, question } = result;
  const inferred = marks.filter(Boolean).length;
  const isCut = rows.length < total;
  const figures = [
    boolean === undefined && counted(total, isGraph ? "triple" : "row"),
    boolean === undefined && inferred > 0 && `${number(inferred)}${isCut ? " of those shown" : ""} inferred`,
    `${seconds.toFixed(2)} s`,
  ];
  const meaning =
    status === "exact"
      ? MEANINGS[question.reasoning]
      : "Some certain matches may be missing, which also affects counts and negation:";
  return [
    element(
      "p",
      { className: "summary" },
      status && element("span", { className: `badge ${status}` }, status),
      element("strong", {}, figures.filter(Boolean).join(" · ")),
      status && element("span", { className: "muted" }, meaning),
    ),
    reasons.length > 0 && list(reasons, "reasons"),
    isCut && note(`Only the first ${number(rows.length)} are shown and sorted. A download has them all.`),
    caveat && note(caveat),
  ];
}
