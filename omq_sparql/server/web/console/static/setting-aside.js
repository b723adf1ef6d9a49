// The notice that facts were set aside, and their list.

import { setAside } from "./api.js";
import { byId, counted, element, fill, list, note, number, scrolling } from "./dom.js";
import { downloadElements } from "./download.js";
import { lazyFold } from "./fold.js";
import { readResults } from "./reading.js";
import { reportButton } from "./report.js";
import { termElement } from "./terms.js";

const MOST_FACTS = 1000;
const offer = lazyFold(byId("set-aside"), byId("set-aside-facts"), "Fetching the facts…", fetchFacts);

export function offerSetAside(result) {
  const count = result?.setAside;
  if (count) fill(byId("set-aside-count"), `${counted(count, "fact")} set aside because of clashes`);
  offer(count ? result : null);
}

async function fetchFacts(result, signal) {
  const [facts, response] = [[], await setAside(result.question, signal)];
  const { total } = await readResults(response, (fact) => facts.push(fact), MOST_FACTS, signal);
  return factElements(facts, total, result);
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
