// A part of the page that unfolds, and whose content is fetched only while it is on view.

import { Latest } from "./api.js";
import { fill, note } from "./dom.js";
import { errorElement } from "./messages.js";

/**
 * Returns a function that offers the fold for a subject, or hides it if there is none.
 * `content(subject, signal)` gives the elements of `body`, which says `waiting` until then.
 */
export function lazyFold(fold, body, waiting, content) {
  const requests = new Latest();
  let pending = null;

  function load() {
    if (!fold.open || !pending) return;
    const subject = pending;
    pending = null;
    fill(body, note(waiting));
    requests.run(
      async (signal) => fill(body, await content(subject, signal)),
      (error) => {
        pending = subject; // to be tried again when it is next opened
        fill(body, errorElement(error));
      },
    );
  }

  fold.addEventListener("toggle", load);
  return (subject) => {
    requests.cancel();
    fold.hidden = !subject;
    pending = subject;
    load();
  };
}
