// Asking the server. An answer with `error` is EdgeON's own word, for the user.
import { set, state } from "./state.js";

export const GONE = "The server does not answer. The study is safe: run edgeon serve again, and open the address that it prints.";

export async function fetched(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => Promise.reject(new Error(GONE)));
  if (!response.ok) throw new Error(await response.text());
  if (response.headers.get("content-type") !== "application/json") return response;
  const answer = await response.json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}

export const posted = (path, body = {}) => fetched(path, { method: "POST", body: JSON.stringify(body) });

// Shows that the work is under way, and any error. Gives undefined after one.
export async function doing(what, work) {
  const token = {};
  state.busy.set(token, what);
  set();
  try {
    return await work();
  } catch (error) {
    state.error = error.message;
  } finally {
    state.busy.delete(token);
    set();
  }
}

// Changes reach the server in the order in which they were made.
let last = Promise.resolve();

export function inTurn(work) {
  const result = last.then(work);
  last = result.catch(() => {});
  return result;
}

// The function that it gives runs `work` until `isDue` is false, and never twice at once.
export function keptUp(isDue, work) {
  let running = null;
  const loop = async () => {
    while (isDue() && (await work()));
  };
  return () => (running ??= loop().finally(() => (running = null)));
}
