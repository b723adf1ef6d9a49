// RDF terms, as objects of SPARQL JSON: reading, writing and showing them.

import { clipped, element } from "./dom.js";

export const XSD = "http://www.w3.org/2001/XMLSchema#";
const LONGEST = 500; // characters in a cell
const BARE = new Map([
  [`${XSD}integer`, /^[+-]?\d+$/],
  [`${XSD}decimal`, /^[+-]?\d*\.\d+$/],
  [`${XSD}boolean`, /^(true|false)$/],
]);
const LOCAL_NAME = /^([\p{L}\d_]([\p{L}\d_.-]*[\p{L}\d_-])?)?$/u;
const TOKEN = /<<\(|<([^>]*)>|_:(\S*[^\s.])|"([^"\\]*(?:\\.[^"\\]*)*)"(?:@([\w-]+)|\^\^<([^>]*)>)?/gs;
const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };

const unescaped = (text) =>
  text.replace(/\\(u.{4}|U.{8}|.)/g, (_, code) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );

/** One line of N-Triples. */
export function parseTriple(line) {
  const tokens = line.matchAll(TOKEN);
  const triple = () => ({ subject: term(), predicate: term(), object: term() });
  function term() {
    const [, iri, label, text, language, datatype] = tokens.next().value;
    if (iri !== undefined) return { type: "uri", value: unescaped(iri) };
    if (label !== undefined) return { type: "bnode", value: label };
    if (text === undefined) return { type: "triple", value: triple() };
    return { type: "literal", value: unescaped(text), "xml:lang": language, datatype };
  }
  return triple();
}

/** As the report writes one: an IRI bare, and any other term as in N-Triples. */
export const parseTerm = (text) =>
  /^["_<]/.test(text) ? parseTriple(`<> <> ${text}`).object : { type: "uri", value: text };

/** The term in SPARQL. `prefixes` maps names to namespaces; without them, any query can read the text. */
export function written(term, prefixes = new Map(), blank = (label) => `_:${label}`) {
  const { type, value, datatype, "xml:lang": language, "its:dir": direction } = term;
  if (type === "uri") return shortened(value, prefixes);
  if (type === "bnode") return blank(value);
  if (type === "triple") {
    const parts = [value.subject, value.predicate, value.object];
    return `<<( ${parts.map((part) => written(part, prefixes, blank)).join(" ")} )>>`;
  }
  if (BARE.get(datatype)?.test(value)) return value;
  const quoted = JSON.stringify(value);
  if (language) return `${quoted}@${language}${direction ? `--${direction}` : ""}`;
  return datatype && datatype !== `${XSD}string` ? `${quoted}^^${shortened(datatype, prefixes)}` : quoted;
}

function shortened(iri, prefixes) {
  let best = null;
  for (const [prefix, namespace] of prefixes) {
    const local = iri.startsWith(namespace) ? iri.slice(namespace.length) : null;
    if (local === null || !LOCAL_NAME.test(local)) continue;
    const name = `${prefix}:${local}`;
    if (best === null || name.length < best.length) best = name;
  }
  return best ?? `<${iri}>`;
}

export function termElement(term, prefixes) {
  const text = clipped(written(term, prefixes), LONGEST);
  if (term.type !== "uri") return element("bdi", { className: term.type === "bnode" ? "muted" : "" }, text);
  if (!/^https?:\/\//i.test(term.value)) return element("bdi", { title: term.value }, text);
  const link = { href: term.value, title: term.value, target: "_blank", rel: "noreferrer" };
  return element("a", link, text);
}
