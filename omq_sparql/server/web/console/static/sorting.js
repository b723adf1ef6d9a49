// The order of a column: numbers, times and durations by value, and all else by its text.

import { written, XSD } from "./terms.js";

const NUMERIC = /^(decimal|double|float|(non)?(positive|negative)?integer|(unsigned)?(long|int|short|byte))$/i;
const EXACT = /^([+-]?)(\d*)\.?(\d*)$/;
const DATE = /^(-?\d{4,})(?:-(\d\d)(?!:))?(?:-(\d\d)(?!:))?(?:T(\d\d):(\d\d):([\d.]+))?(?:Z|([+-])(\d\d):(\d\d))?$/;
const DURATION = /^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;
const SECONDS = [31_556_952, 2_629_746, 86_400, 3600, 60, 1]; // years and months are of the mean length
const collator = new Intl.Collator("en", { numeric: true });

// Terms of different kinds are in this order, and then come the other literals, IRIs, and the rest.
const MEASURES = [
  [NUMERIC, (text) => Number(text.replace("INF", "Infinity").trim() || NaN)],
  [/^(date|dateTime|dateTimeStamp|gYear|gYearMonth)$/, instant],
  [/^time$/, (text) => instant(`2000-01-01T${text}`)],
  [/duration$/i, length],
];
const OTHERS = ["literal", "uri", "bnode", "triple"];

/** A time without a zone is taken to be in UTC. */
function instant(text) {
  const found = DATE.exec(text);
  if (!found) return NaN;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, hours = 0, minutes = 0] = found;
  const zone = (sign === "-" ? -1 : 1) * (hours * 60 + Number(minutes));
  const midnight = new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
  return midnight + hour * 3600 + (minute - zone) * 60 + Number(second);
}

function length(text) {
  const found = DURATION.exec(text);
  if (!found) return NaN;
  return (found[1] ? -1 : 1) * SECONDS.reduce((sum, unit, place) => sum + unit * (found[place + 2] ?? 0), 0);
}

function keyOf(term, prefixes) {
  const type = term.datatype?.startsWith(XSD) ? term.datatype.slice(XSD.length) : "";
  const kind = MEASURES.findIndex(([types]) => types.test(type));
  const value = kind < 0 ? NaN : MEASURES[kind][1](term.value);
  if (!Number.isNaN(value)) return { kind, value, digits: kind === 0 && EXACT.exec(term.value) };
  const text = term.type === "literal" ? term.value : written(term, prefixes);
  return { kind: MEASURES.length + OTHERS.indexOf(term.type), text };
}

const compared = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

/** Numbers with more than 15 digits can differ although their floats do not. */
function byDigits(a, b) {
  const places = Math.max(a[3].length, b[3].length);
  const scaled = ([, sign, whole, fraction]) => BigInt(`${sign}0${whole}${fraction.padEnd(places, "0")}`);
  return compared(scaled(a), scaled(b));
}

function byKey(a, b) {
  if (a.kind !== b.kind) return a.kind - b.kind;
  if (a.text !== undefined) return collator.compare(a.text, b.text);
  return compared(a.value, b.value) || (a.digits && b.digits ? byDigits(a.digits, b.digits) : 0);
}

/** The indexes of the rows. `sign` is 1 or -1. Equal rows keep their order, and empty cells come last. */
export function sortedOrder(rows, variable, sign, prefixes) {
  const keys = rows.map((row) => Object.hasOwn(row, variable) && keyOf(row[variable], prefixes));
  return [...rows.keys()].sort((a, b) =>
    keys[a] && keys[b] ? sign * byKey(keys[a], keys[b]) : !keys[a] - !keys[b],
  );
}
