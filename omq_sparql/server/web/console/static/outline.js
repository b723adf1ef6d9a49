// What the console needs to know of a query's text. The server has accepted it, so this need not parse.

const NAME = String.raw`[\w\u00B7-\u{EFFFF}]`;
const OPAQUE = new RegExp(
  [
    String.raw`#[^\r\n]*`,
    ...['"""', "'''", '"', "'"].map((quote) => String.raw`${quote}(?:[^\\]|\\.)*?${quote}`),
    `[?$]${NAME}+`,
    "@[a-zA-Z0-9-]+",
    String.raw`<[^<>"{}|^\x60\x00-\x20]*>`,
    String.raw`(?<!${NAME})(?:${NAME}(?:${NAME}|[.-])*)?:(?:${NAME}|[:%.-]|\\.)*`,
  ].join("|"),
  "gsu",
);
const FORM = /select|ask|construct|describe/i;
const AGGREGATE = /(count|sum|min|max|avg|sample|group_concat)\s*\(|group\s*by|having/i;
const VOLATILE = /(rand|now|uuid|bnode)\s*\(|service/i;
const SLICE = /(?:(?:limit|offset)\s*\d+\s*)+/gi;

/** The text with only its keywords, numbers and punctuation, each in its place. Terms become `~`. */
function masked(text) {
  return text.replace(OPAQUE, (token) => {
    // In `?a<?b&&RAND()>0`, what looks like an IRI is none.
    if (/^<.*\(/.test(token) && (VOLATILE.test(token) || AGGREGATE.test(token))) return token;
    return (token[0] === "#" ? " " : "~").repeat(token.length);
  });
}

/** The places of the outermost pairs of braces. */
function blocks(mask) {
  const found = [];
  let depth = 0;
  for (const { index, 0: brace } of mask.matchAll(/[{}]/g)) {
    if (brace === "{" && depth++ === 0) found.push({ start: index });
    if (brace === "}" && --depth === 0) found.at(-1).end = index + 1;
  }
  return found;
}

/** Pairs of a prefix and its namespace. */
export function declarations(prologue) {
  const bare = prologue.replace(/(<[^>]*>)|#.*/g, "$1");
  const found = bare.matchAll(/prefix\s*([^\s:]*):\s*<([^>]*)>|<[^>]*>/gi);
  return [...found].filter(([, name]) => name !== undefined).map(([, name, iri]) => [name, iri]);
}

/** The place of the `*` in the query's own SELECT, if it has one. */
function starIn(mask, start) {
  const found = /^select\s*(?:distinct|reduced)?\s*\*/i.exec(mask.slice(start));
  return found && start + found[0].length - 1;
}

/** The variables in the order of their first appearance. */
function asMentioned(variables, text) {
  const mentioned = (text.match(OPAQUE) ?? []).filter((token) => /^[?$]/.test(token));
  const names = mentioned.map((token) => token.slice(1)).filter((name) => variables.includes(name));
  return [...new Set([...names, ...variables])];
}

/** Stores order the columns of `SELECT *` as they like. Gives them as mentioned, and a query that says so. */
export function withOrderedColumns(text, variables) {
  const mask = masked(text);
  const star = starIn(mask, FORM.exec(mask)?.index ?? 0);
  if (star === null || !variables.length) return { variables, query: text };
  const ordered = asMentioned(variables, text);
  const head = ordered.map((name) => `?${name}`).join(" ");
  return { variables: ordered, query: `${text.slice(0, star)} ${head} ${text.slice(star + 1)}` };
}

export function outlineOf(text) {
  const mask = masked(text);
  const keyword = FORM.exec(mask);
  const prologue = text.slice(0, keyword?.index ?? 0);
  const clauses = [...mask.matchAll(/from\s*(named\s*)?~+/gi)];
  const dataset = clauses.map(({ index, 0: found }) => text.slice(index, index + found.length)).join("\n");
  const outer = blocks(mask);
  const slices = [...mask.matchAll(SLICE)];
  const slice = slices.find(({ index }) => !outer.some(({ start, end }) => start < index && index < end));
  const resliced = (by) => `${text.slice(0, slice.index)} ${by} ${text.slice(slice.index + slice[0].length)}`;
  const pattern = outer[/construct\s*\{/i.test(mask) ? 1 : 0];
  const hasPattern = slice && pattern?.start < slice.index;
  return {
    form: keyword?.[0].toUpperCase(),
    prologue,
    dataset,
    prefixes: declarations(prologue),
    aggregates: AGGREGATE.test(mask),
    volatile: VOLATILE.test(mask),
    // In `?a<'b>'`, only a parser knows where the string starts.
    ambiguous: (text.match(OPAQUE) ?? []).some((token) => /^<(?![a-z]+:\/\/).*'/i.test(token)),
    reduced: /reduced/i.test(mask),
    slicesSubquery: slices.some((each) => each !== slice),
    // If the query has a LIMIT or OFFSET: its text with another, and the same with ASK as its form.
    resliced: slice ? resliced : null,
    asAsk: hasPattern ? (by) => `${prologue}ASK ${dataset} ${resliced(by).slice(pattern.start)}` : null,
  };
}
