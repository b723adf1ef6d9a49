// The program that a query is rewritten to.

import { json } from "./api.js";
import { byId, clipped, scrolling } from "./dom.js";
import { lazyFold } from "./fold.js";

const LONGEST = 200_000; // characters
const offer = lazyFold(byId("program"), byId("program-text"), "Writing the program…", programElement);

/** With no question, or one without reasoning, there is no program. */
export const offerProgram = (question) => offer(question?.reasoning === "none" ? null : question);

async function programElement(question, signal) {
  const { program } = await json("rewrite", question, signal);
  return scrolling("pre", "Program", clipped(program, LONGEST));
}
