// Completes prefixes, classes and properties in the editor, as a source for CodeMirror's show-hint.

import { prefixesFor } from "./context.js";
import { element, fill } from "./dom.js";
import { findNames } from "./names.js";
import { declarations } from "./outline.js";
import { written } from "./terms.js";

// Offered where neither the query nor the server's files give the prefix a meaning.
const COMMON = Object.entries({
  dc: "http://purl.org/dc/elements/1.1/",
  dcat: "http://www.w3.org/ns/dcat#",
  dcterms: "http://purl.org/dc/terms/",
  foaf: "http://xmlns.com/foaf/0.1/",
  geo: "http://www.opengis.net/ont/geosparql#",
  obo: "http://purl.obolibrary.org/obo/",
  org: "http://www.w3.org/ns/org#",
  prov: "http://www.w3.org/ns/prov#",
  schema: "https://schema.org/",
  sesame: "http://www.openrdf.org/schema/sesame#",
  sh: "http://www.w3.org/ns/shacl#",
  skos: "http://www.w3.org/2004/02/skos/core#",
  sosa: "http://www.w3.org/ns/sosa/",
  time: "http://www.w3.org/2006/time#",
  wd: "http://www.wikidata.org/entity/",
  wdt: "http://www.wikidata.org/prop/direct/",
});
const LOOK_BACK = 500; // characters
const PART = String.raw`[\p{L}\p{N}_][\p{L}\p{N}_.-]*`;
const TYPED = new RegExp(
  String.raw`(?:<(?<iri>[^\s<>"{}]*)|(?<![?$@:\p{L}\p{N}_])(?:(?<prefix>(?:\p{L}[\p{L}\p{N}_.-]*)?):)?(?<local>(?:${PART})?))$`,
  "u",
);
const BEFORE_CLASS = /(?:\sa|:type|:directType|:subClassOf[*+]?|:domain|:range)\s+$/;
const BEFORE_PROPERTY = /(?:[;[/|^]\s*|[{.]\s*[^\s{]+\s+)$/;

/** What is being typed at the cursor, or null in a string, a comment or a variable. */
function typedAt(editor) {
  const to = editor.getCursor();
  const end = editor.indexFromPos(to);
  const text = editor.getRange(editor.posFromIndex(Math.max(0, end - LOOK_BACK)), to);
  const found = TYPED.exec(text);
  if (!found || /string|comment/.test(editor.getTokenTypeAt(to) ?? "")) return null;
  const before = text.slice(0, found.index);
  const from = { line: to.line, ch: to.ch - found[0].length };
  const rest = found.groups.iri === undefined ? /^[\p{L}\p{N}_-]*/u : /^(?:[^\s<>"{}]*>)?/;
  const after = rest.exec(editor.getLine(to.line).slice(to.ch))[0];
  const isDeclaring = /(?:^|\s)prefix\s+$/i.test(before);
  return { ...found.groups, word: found[0], before, isDeclaring, from, to: { ...to, ch: to.ch + after.length } };
}

/** The list opens by itself after a prefix or PREFIX. A bare word may be a keyword, and `<` an operator. */
export function invitesCompletion(editor) {
  const typed = typedAt(editor);
  return Boolean(typed && (typed.isDeclaring ? typed.word : typed.prefix !== undefined));
}

export async function completions(editor) {
  const typed = typedAt(editor);
  if (!typed) return null;
  const declared = prefixesFor({ prefixes: declarations(editor.getValue()) });
  const prefixes = new Map([...declared, ...COMMON.filter(([prefix]) => !declared.has(prefix))]);
  const found = typed.isDeclaring
    ? prefixesLike(typed, prefixes).map(([prefix, iri]) => ({ text: `${prefix}: <${iri}>` }))
    : await termsLike(typed, declared, prefixes);
  const lacking = ({ prefix }) => prefixes.has(prefix) && !declared.has(prefix);
  const list = found.map((each) => ({
    ...each,
    declaration: lacking(each) && `PREFIX ${each.prefix}: <${prefixes.get(each.prefix)}>\n`,
    render,
    hint: insert,
  }));
  const isComplete = list.length === 1 && list[0].text === typed.word && !list[0].declaration;
  return { list: isComplete ? [] : list, from: typed.from, to: typed.to };
}

const prefixesLike = ({ word }, prefixes) =>
  [...prefixes].filter(([prefix]) => `${prefix}:`.toLowerCase().startsWith(word.toLowerCase()));

async function termsLike(typed, declared, prefixes) {
  const { iri, prefix, local, before } = typed;
  if (prefix !== undefined && !prefixes.has(prefix)) return [];
  const likely = BEFORE_CLASS.test(before) ? "class" : BEFORE_PROPERTY.test(before) ? "property" : null;
  const names = await findNames(iri ?? local, iri === undefined ? prefixes.get(prefix) : "", likely);
  const ownPrefix = new Map(prefix === undefined ? [] : [[prefix, prefixes.get(prefix)]]);
  const terms = names.map(({ iri: value, kind, label }) => {
    const spellings = [ownPrefix, declared, prefixes].map((each) => written({ type: "uri", value }, each));
    const text = spellings.find((each) => !each.startsWith("<")) ?? spellings[0];
    return { text, prefix: text.split(":")[0], kind, label };
  });
  // A prefix that has only individuals still needs its declaration.
  const offersPrefixes = prefix === undefined || (!terms.length && !declared.has(prefix));
  const starts = offersPrefixes ? prefixesLike(typed, prefixes) : [];
  return [...starts.map(([name, label]) => ({ text: `${name}:`, prefix: name, kind: "prefix", label })), ...terms];
}

function render(item, _, { text, kind, label }) {
  const about = [kind, label].filter(Boolean).join(" · ");
  fill(item, element("code", {}, text), about && element("span", { className: "muted" }, about));
}

function insert(editor, { from, to }, { text, kind, declaration }) {
  editor.replaceRange(text, from, to, "complete");
  if (declaration) editor.replaceRange(declaration, { line: 0, ch: 0 }, undefined, "complete");
  if (kind === "prefix") setTimeout(() => editor.showHint()); // once this list has closed
}
