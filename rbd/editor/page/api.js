/** Requests to the server. The page's own address carries the token. */

/** `kind` is `refused`, `conflict`, `cancelled`, or `offline` if the server is gone. */
export class Refusal extends Error {
  /** @param {string} message @param {string} kind */
  constructor(message, kind) {
    super(message);
    this.kind = kind;
  }
}

/**
 * @template T
 * @param {string} name @param {object} parameters @returns {Promise<T>}
 */
export async function ask(name, parameters = {}) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(parameters) };
  const response = await fetch(`api/${name}`, request).catch(() => null);
  if (!response || response.status === 403) throw new Refusal("The server has stopped.", "offline");
  if (response.status === 413) throw new Refusal(await response.text(), "refused");
  const reply = await response.json();
  if ("error" in reply) throw new Refusal(reply.error, reply.kind ?? "refused");
  return reply.answer;
}

/**
 * A job for a worker process.
 * @template T
 * @param {string} job @param {object} parameters @returns {Promise<T>}
 */
export function work(job, parameters) {
  return ask("work", { job, arguments: parameters });
}

/** @param {unknown} error @param {string[]} kinds */
export function isRefusal(error, ...kinds) {
  return error instanceof Refusal && kinds.includes(error.kind);
}
