// The notice that facts were set aside. Their list is fetched only while it is on view.

import { Latest, setAside } from "./api.js";
import { byId, counted, element, fill, list, note, number, scrolling } from "./dom.js";
import { downloadElements } from "./download.js";
import { errorElement } from "./messages.js";
import { readResults } from "./reading.js";
import { reportButton } from "./report.js";
import { termElement } from "./terms.js";

const MOST_FACTS = 1000;
const fold = byId("set-aside");
const body = byId("set-aside-facts");
const requests = new Latest();
let pending = null;

export function offerSetAside(result) {
  requests.cancel();
  fold.hidden = !result?.setAside;
  pending = fold.hidden ? null : result;
  if (pending) fill(byId("set-aside-count"), `${counted(result.setAside, "fact")} set aside because of clashes`);
  load();
}

function load() {
  if (!fold.open || !pending) return;
  const result = pending;
  pending = null;
  fill(body, note("Fetching the facts…"));
  requests.run(
    async (signal) => {
      const [facts, response] = [[], await setAside(result.question, signal)];
      const { total } = await readResults(response, (fact) => facts.push(fact), MOST_FACTS, signal);
      fill(body, factElements(facts, total, result));
    },
    (error) => {
      pending = result; // to be tried again when it is next opened
      fill(body, errorElement(error));
    },
  );
}

function factElements(facts, total, { question, prefixes, setAside: count }) {
  const line = ({ subject, predicate, object }) =>
    element("code", {}, [subject, predicate, object].map((term) => [termElement(term, prefixes), " "]));
  const source = { path: "set-aside", parameters: question, type: "text/turtle", name: "set-aside.ttl" };
  return [
    note("The answers do not rest on these facts. They are still in the store."),
    total !== count && note(`The data has changed since the query ran: there are ${number(total)}.`),
    scrolling("div", "Facts set aside", list(facts.map(line), "plain")),
    facts.length < total && note(`Only the first ${number(facts.length)} are shown. The download has them all.`),
    element("div", { className: "toolbar" }, reportButton(), downloadElements("Download these facts", source)),
  ];
}

fold.addEventListener("toggle", load);
