// Requests to the server.

const ROOT = new URL("../../", import.meta.url);
export const ENDPOINT = new URL("sparql", ROOT).href;

/** `kind` is the server's name for the cause, and `explanation` the clash of a 409. */
export class Failure extends Error {
  constructor(kind, message, explanation) {
    super(message);
    Object.assign(this, { kind, explanation });
  }
}

/** Runs one task at a time: a new one aborts the last, so a slow response never replaces a later one. */
export class Latest {
  #controller = new AbortController();

  async run(task, onError) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  }

  cancel() {
    this.#controller.abort();
  }
}

async function request(path, parameters, accept, signal) {
  const sent = parameters && { method: "POST", body: new URLSearchParams(parameters) };
  const response = await fetch(new URL(path, ROOT), { ...sent, headers: { Accept: accept }, signal }).catch(
    () => {
      throw new Failure("unreachable", "Check that it is running, and try again.");
    },
  );
  if (response.ok) return response;
  const text = await response.text();
  throw ownFailure(text) ?? new Failure("http", `HTTP status ${response.status}. ${text}`);
}

/** A proxy or an upstream store writes its errors in its own way. */
function ownFailure(text) {
  try {
    const { error, message, explanation } = JSON.parse(text);
    return typeof message === "string" ? new Failure(error, message, explanation) : null;
  } catch {
    return null;
  }
}

export async function json(path, parameters, signal) {
  const value = await (await request(path, parameters, "application/json", signal)).json();
  signal.throwIfAborted();
  return value;
}

/** Gives `{data, upstream}`. `data` differs after any change; `upstream` is true of a proxy. */
export const versionOfData = (signal) => json("console/version", null, signal);

/** `question` is `{query, reasoning}`. The third type asks for errors as JSON. */
export function sparql(question, signal) {
  const accept = "application/sparql-results+json, application/n-triples, application/json;q=0.1";
  return request("sparql", question, accept, signal);
}

/** The facts that were left out of the answers to the question. */
export const setAside = (question, signal) =>
  request("set-aside", question, "application/n-triples, application/json;q=0.1", signal);

/** Gives `{blob, status}`: all of the result, in this media type. */
export async function file(path, parameters, type, signal) {
  const response = await request(path, parameters, `${type}, application/json;q=0.1`, signal);
  const blob = await response.blob();
  signal.throwIfAborted();
  return { blob, status: response.headers.get("OMQ-Status") };
}
