// The server's classes and properties. They are fetched when first wanted, and searched here.

import { json } from "./api.js";

const MOST_FOUND = 50;
let loading = null;
let version = null;

/** After a change, they are fetched again. A change to an upstream store cannot be seen. */
export function noteVersion({ data, upstream }) {
  if (upstream || data !== version) loading = null;
  version = data;
}

/** Never fails. If the server does, there are none until the next run. */
function names() {
  return (loading ??= json("console/names", null, new AbortController().signal).then(indexed, () => {
    version = null;
    return [];
  }));
}

const indexed = (kinds) =>
  Object.entries(kinds).flatMap(([kind, pairs]) =>
    pairs.map(([iri, label]) => {
      const folded = iri.toLowerCase();
      const start = Math.max(folded.lastIndexOf("#"), folded.lastIndexOf("/"), folded.lastIndexOf(":")) + 1;
      return { kind, iri, label, folded, start, foldedLabel: label.toLowerCase() };
    }),
  );

/** 0 is the best, and -1 no match. The local name begins at `start`. */
function rank({ folded, foldedLabel }, start, typed) {
  if (folded.startsWith(typed, start)) return folded.length === start + typed.length ? 0 : 1;
  if (foldedLabel.startsWith(typed)) return 2;
  return folded.includes(typed, start) || foldedLabel.includes(typed) ? 3 : -1;
}

/**
 * The best `{kind, iri, label}` whose local name or label has the text, in any case.
 * With a `namespace`, only those in it; "" searches whole IRIs. Those of the `likely` kind come first.
 */
export async function findNames(text, namespace, likely) {
  const [typed, ranks] = [text.toLowerCase(), Array.from({ length: 8 }, () => [])];
  for (const name of await names()) {
    if (namespace && !name.iri.startsWith(namespace)) continue;
    const found = rank(name, namespace?.length ?? name.start, typed);
    if (found < 0) continue;
    // What is typed in full stays first, so that Enter never turns it into another name.
    const alike = ranks[found && likely && name.kind !== likely ? found + 4 : found];
    if (alike.length < MOST_FOUND) alike.push(name);
  }
  return ranks.flat().slice(0, MOST_FOUND);
}
