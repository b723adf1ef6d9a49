// The program that a query is rewritten to. It is fetched only while it is on view.

import { json, Latest } from "./api.js";
import { byId, clipped, fill, note, scrolling } from "./dom.js";
import { errorElement } from "./messages.js";

const LONGEST = 200_000; // characters
const fold = byId("program");
const body = byId("program-text");
const requests = new Latest();
let pending = null;

/** With no question, or one without reasoning, there is no program. */
export function offerProgram(question) {
  requests.cancel();
  fold.hidden = !question || question.reasoning === "none";
  pending = fold.hidden ? null : question;
  load();
}

function load() {
  if (!fold.open || !pending) return;
  const question = pending;
  pending = null;
  fill(body, note("Writing the program…"));
  requests.run(
    async (signal) => {
      const { program } = await json("rewrite", question, signal);
      fill(body, scrolling("pre", "Program", clipped(program, LONGEST)));
    },
    (error) => {
      pending = question; // to be tried again when it is next opened
      fill(body, errorElement(error));
    },
  );
}

fold.addEventListener("toggle", load);
