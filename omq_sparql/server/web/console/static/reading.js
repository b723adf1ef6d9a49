// Reads results as they arrive, so that neither memory nor any pause grows with their size.
// A row maps variables to terms as in SPARQL JSON. A triple is a row of subject, predicate and object.

import { Failure } from "./api.js";
import { parseTriple } from "./terms.js";

const SLICE_MILLISECONDS = 30;

/**
 * Calls `onRow` with the first `most` rows, and counts the rest.
 * Returns `{total, variables, isGraph}`, and for an ASK also `boolean`.
 */
export async function readResults(response, onRow, most, signal) {
  const isGraph = !/json/.test(response.headers.get("Content-Type"));
  const [splitter, parse] = isGraph ? [new Lines(), parseTriple] : [new Bindings(), JSON.parse];
  let total = 0;
  const take = (text) => total++ < most && onRow(parse(text));
  for await (const chunk of chunks(response, signal)) splitter.feed(chunk, take);
  const rest = splitter.end(take);
  return { total, isGraph, ...rest };
}

async function* chunks(response, signal) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let resumed = performance.now();
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      throw new Failure("unreachable", "The connection broke before the result was whole.");
    });
    // Chunks that have already arrived come without a turn of the event loop.
    if (performance.now() - resumed > SLICE_MILLISECONDS && !document.hidden) {
      await new Promise((resume) => setTimeout(resume));
      resumed = performance.now();
    }
    signal.throwIfAborted();
    if (done) return;
    yield value;
  }
}

/** The statements of N-Triples. */
class Lines {
  #partial = "";

  feed(chunk, take) {
    const lines = chunk.split(/[\r\n]/);
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop();
    for (const line of lines) if (/^\s*[<_]/.test(line)) take(line);
  }

  end(take) {
    this.feed("\n", take);
    return { variables: ["subject", "predicate", "object"] };
  }
}

/** The rows of SPARQL JSON, which are its only objects at depth four: `{"results": {"bindings": [{`. */
class Bindings {
  #depth = 0;
  #inString = false;
  #escaped = false;
  #row = null; // the start of a row that is not yet whole
  #frame = ""; // the document without its rows

  feed(chunk, take) {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (this.#inString) {
        this.#inString = this.#escaped || character !== '"';
        this.#escaped = !this.#escaped && character === "\\";
      } else if (character === '"') {
        this.#inString = true;
      } else if (character === "{" || character === "[") {
        if (++this.#depth === 4 && character === "{") {
          this.#frame += chunk.slice(start, at).replace(/^\s*,\s*$/, "");
          [this.#row, start] = ["", at];
        }
      } else if ((character === "}" || character === "]") && this.#depth-- === 4 && this.#row !== null) {
        take(this.#row + chunk.slice(start, at + 1));
        [this.#row, start] = [null, at + 1];
      }
    }
    if (this.#row === null) this.#frame += chunk.slice(start);
    else this.#row += chunk.slice(start);
  }

  end() {
    const { head, boolean } = JSON.parse(this.#frame.replace(/("bindings"\s*:\s*\[)[\s,]*/, "$1"));
    return { variables: head?.vars ?? [], boolean };
  }
}
