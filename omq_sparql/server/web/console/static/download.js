// Saves a whole result or list. It is fetched again, since the page keeps only its start.

import { file, Latest } from "./api.js";
import { byId, element, fill, note } from "./dom.js";
import { errorElement } from "./messages.js";

const ROWS = { label: "CSV", type: "text/x-spreadsheet-csv", name: "results.csv" };
const GRAPH = { label: "Turtle", type: "text/turtle", name: "results.ttl" };
const KEPT_MILLISECONDS = 60_000; // for the browser to copy the file
const button = byId("download");
const remark = byId("download-remark");
const requests = new Latest();

/** With no result, or that of an ASK, there is nothing to save. */
export function offerDownload(result) {
  requests.cancel();
  fill(remark);
  byId("saving").hidden = !result || result.boolean !== undefined;
  const format = result?.isGraph ? GRAPH : ROWS;
  fill(button, `Download ${format.label}`);
  button.onclick = () => download({ path: "sparql", parameters: result.question, ...format }, remark, requests);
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
