// Saves a whole result or list. It is fetched again, since the page keeps only its start.

import { file, Latest } from "./api.js";
import { byId, element, fill, note } from "./dom.js";
import { errorElement } from "./messages.js";

const FOR_ROWS = [
  { label: "CSV", type: "text/x-spreadsheet-csv", name: "results.csv" },
  { label: "TSV", type: "text/tab-separated-values", name: "results.tsv" },
  { label: "JSON", type: "application/sparql-results+json", name: "results.json" },
];
const FOR_GRAPHS = [
  { label: "Turtle", type: "text/turtle", name: "results.ttl" },
  { label: "N-Triples", type: "application/n-triples", name: "results.nt" },
];
const KEPT_MILLISECONDS = 60_000; // for the browser to copy the file
const remark = byId("download-remark");
const requests = new Latest();

/** With no result, or that of an ASK, there is nothing to save. */
export function offerDownload(result) {
  requests.cancel();
  fill(remark);
  byId("saving").hidden = !result || result.boolean !== undefined;
  const parameters = { ...result?.question, query: result?.orderedQuery };
  const button = (format) => {
    const onclick = () => download({ path: "sparql", parameters, ...format }, remark, requests);
    return element("button", { onclick, ariaLabel: `Download ${format.label}` }, format.label);
  };
  fill(byId("downloads"), (result?.isGraph ? FOR_GRAPHS : FOR_ROWS).map(button));
}

/** A button that saves what `source` describes, and the place for a remark on how that went. */
export function downloadElements(label, source) {
  const [remark, requests] = [element("div", { ariaLive: "polite" }), new Latest()];
  const onclick = () => download(source, remark, requests);
  return [element("button", { className: "download", onclick }, label), remark];
}

function download({ path, parameters, type, name }, remark, requests) {
  fill(remark, note("Fetching all of it…"));
  requests.run(
    async (signal) => {
      const { blob, status } = await file(path, parameters, type, signal);
      const href = URL.createObjectURL(blob);
      element("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
      fill(remark, status === "incomplete" && note("The result in the file is incomplete."));
    },
    (error) => fill(remark, errorElement(error)),
  );
}
