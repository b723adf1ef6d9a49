// What may be wrong with a query that found nothing.

import { json, Latest } from "./api.js";
import { byId, element, fill } from "./dom.js";

const requests = new Latest();

/** No rows, a false ASK, or the one row of zeros that aggregates give for no matches. */
function foundNothing({ boolean, rows, total }) {
  if (total !== 1) return !total && !boolean;
  const values = Object.values(rows[0]).map(({ type, value }) => type === "literal" && value);
  return values.includes("0") && values.every((value) => value === "0" || value === "");
}

/** Never fails: the result stands without hints. */
export function showHints(result) {
  requests.cancel();
  fill(byId("hints"));
  if (!result || !foundNothing(result)) return;
  requests.run(
    async (signal) => {
      const { hints } = await json("console/hints", result.question, signal);
      fill(
        byId("hints"),
        hints.map((hint) => element("p", {}, `Hint: ${hint}`)),
      );
    },
    () => {},
  );
}
