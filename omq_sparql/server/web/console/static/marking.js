// Finds the inferred rows: those that the query does not give without reasoning.
// Where that cannot be told for sure, a row gets no mark, and a note says why.

import { sparql, versionOfData } from "./api.js";
import { readResults } from "./reading.js";
import { written } from "./terms.js";

const INFERRED = "inferred";
export const COPY = "inferred copy"; // the plain store gives the row too, but fewer times
const MOST_COMPARED = 100_000; // rows asked for in place of a query's own LIMIT

export const unmarked = (cause) => ({ marks: [], caveat: `Inferred rows are not marked: ${cause}.` });
const withoutReasoning = (query, signal) => sparql({ query, reasoning: "none" }, signal);

function obstacle(outline, version) {
  if (version.upstream) return "an upstream store may cut or respell the rows to compare with";
  if (outline.aggregates) return "a group can mix asserted and inferred matches";
  if (outline.slicesSubquery) return "LIMIT or OFFSET in a subquery may pick other rows without reasoning";
  if (outline.volatile) return "SERVICE, RAND, NOW, UUID and BNODE can differ from run to run";
  if (outline.ambiguous) return "a < in the query could be read in two ways";
  return null;
}

/** `version` is from before the query was run. Returns `{marks, caveat}`, with a mark for each row. */
export async function mark({ question, outline, rows, boolean, isGraph }, version, signal) {
  const cause = obstacle(outline, version);
  if (cause) return unmarked(cause);
  // Without reasoning, other rows fall within a LIMIT. In an ASK only their number matters.
  const isWidened = outline.resliced && boolean === undefined;
  const query = isWidened ? outline.resliced(`LIMIT ${MOST_COMPARED}`) : question.query;
  const tally = new Tally(rows);
  const response = await withoutReasoning(query, signal);
  const plain = await readResults(response, (row) => tally.add(row), Infinity, signal);
  const isWhole = !isWidened || (isGraph ? await endsInTime(outline, signal) : plain.total < MOST_COMPARED);
  if ((await versionOfData(signal)).data !== version.data) {
    return unmarked("the data changed meanwhile");
  }
  if (boolean !== undefined) return { marks: [boolean && !plain.boolean ? INFERRED : null] };
  return judged(rows, tally, outline, { isWhole, counts: !isGraph && !outline.reduced });
}

/** A LIMIT counts solutions, so the number of triples does not tell whether it was reached. */
async function endsInTime(outline, signal) {
  const query = outline.asAsk?.(`OFFSET ${MOST_COMPARED}`);
  return Boolean(query) && !(await (await withoutReasoning(query, signal)).json()).boolean;
}

function judged(rows, tally, outline, { isWhole, counts }) {
  // Labels can be compared once the two results share one. A template makes new ones each time.
  const trustsLabels = tally.sharesLabel && outline.form !== "CONSTRUCT";
  const seen = new Map();
  let doubts = 0;
  const marks = rows.map((row) => {
    const { exact, unlabelled } = keys(row);
    const asserted = tally.exact.get(exact);
    seen.set(exact, (seen.get(exact) ?? 0) + 1);
    if (asserted) return counts && isWhole && seen.get(exact) > asserted ? COPY : null;
    const mayBeRelabelled = !trustsLabels && tally.unlabelled.get(unlabelled) > 0;
    // The plain store may not have described this subject at all.
    const mayBeAsserted = outline.form === "DESCRIBE" && !tally.subjects.get(written(row.subject));
    if (isWhole && !mayBeRelabelled && !mayBeAsserted) return INFERRED;
    doubts++;
    return null;
  });
  if (!doubts) return { marks };
  const cause = !isWhole
    ? "there are too many rows to compare with"
    : outline.form === "DESCRIBE"
      ? "without reasoning, other things are described"
      : "blank nodes cannot be told apart";
  return { marks, caveat: `Some unmarked rows may be inferred too: ${cause}.` };
}

function keys(row) {
  const labels = [];
  const blank = (label) => (labels.push(label), "[]");
  const cells = Object.keys(row)
    .sort()
    .map((name) => `${name}=${written(row[name], undefined, blank)}`);
  const unlabelled = cells.join("\n");
  return { unlabelled, labels, exact: [unlabelled, ...labels].join("\n") };
}

/** How often the plain store gives each of some rows. It keeps nothing about any other row. */
class Tally {
  exact = new Map();
  unlabelled = new Map();
  subjects = new Map();
  sharesLabel = false;
  #labels = new Set();

  constructor(rows) {
    for (const row of rows) {
      const { exact, unlabelled, labels } = keys(row);
      this.exact.set(exact, 0);
      this.unlabelled.set(unlabelled, 0);
      if (row.subject) this.subjects.set(written(row.subject), 0);
      for (const label of labels) this.#labels.add(label);
    }
  }

  add(row) {
    const { exact, unlabelled, labels } = keys(row);
    const count = (counts, key) => counts.has(key) && counts.set(key, counts.get(key) + 1);
    count(this.exact, exact);
    count(this.unlabelled, unlabelled);
    if (row.subject) count(this.subjects, written(row.subject));
    this.sharesLabel ||= labels.some((label) => this.#labels.has(label));
  }
}
