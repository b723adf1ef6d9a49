// What is closed, and the prefixes of the server's files.

import { json, Latest } from "./api.js";
import { byId, element, fill, list, note } from "./dom.js";

const MEMBERS = { asserted: "only its asserted members", entailed: "only its entailed members" };
const requests = new Latest();
let prefixes = [];

/** Never fails, since a query can be run without it. */
export function refreshContext() {
  return requests.run(
    async (signal) => show(await json("console/context", null, signal)),
    (error) => fill(byId("closed"), note(`Not known: ${error.message}`)),
  );
}

function show({ closed, scopes, problem, prefixes: declared }) {
  prefixes = Object.entries(declared);
  fill(
    byId("prefixes"),
    prefixes.map(([name, iri]) => [element("dt", {}, `${name}:`), element("dd", {}, iri)]),
  );
  const lines = Object.entries(closed).map(([name, closure]) => [
    element("code", {}, name),
    element("span", { className: "muted" }, ` has ${MEMBERS[closure]}`),
  ]);
  lines.push(...scopes.map(scopeElements));
  const otherwise = problem
    ? `Not known: ${problem}`
    : "Nothing. Any class or property may have more members.";
  fill(byId("closed"), lines.length ? list(lines) : note(otherwise));
}

function scopeElements(text) {
  const [, name, words, scope] = /^(.*?)( is \w+ \w+ )(.*)$/s.exec(text) ?? [text, text];
  return [element("code", {}, name), element("span", { className: "muted" }, words), element("code", {}, scope)];
}

/** The query's own declarations overrule those of the files. Relative ones are of no use for display. */
export function prefixesFor(outline) {
  const all = new Map([...prefixes, ...outline.prefixes]);
  return new Map([...all].filter(([, iri]) => /^[a-z][a-z0-9+.-]*:/i.test(iri)));
}
