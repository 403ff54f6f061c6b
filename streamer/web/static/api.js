// Calls the HTTP API, and keeps what lasts for this tab: the token and the picked records.

import { identity, keyOf } from "./dom.js";

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (value) => sessionStorage.setItem("token", value),
};

export async function send(method, path, body) {
  const headers = { "Content-Type": "application/json" };
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  const response = await fetch(`api/${path}`, { method, headers, body: JSON.stringify(body) }).catch(
    () => {
      throw new ApiError(0, "the server does not answer; check that `streamer serve` is running");
    },
  );
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new ApiError(response.status, answer.error);
  return answer;
}

export const get = (path, query = {}) => send("GET", `${path}?${new URLSearchParams(query)}`);

export const MOST_PICKED = 100;

export const picks = {
  all: () => JSON.parse(sessionStorage.getItem("picks") ?? "[]"),
  set(records) {
    const distinct = new Map(records.map((record) => [keyOf(record), identity(record)]));
    sessionStorage.setItem("picks", JSON.stringify([...distinct.values()].slice(-MOST_PICKED)));
    dispatchEvent(new Event("picked"));
  },
  has: (record) => picks.all().some((one) => keyOf(one) === keyOf(record)),
  add: (records) => picks.set([...picks.all(), ...records]),
  drop: (record) => picks.set(picks.all().filter((one) => keyOf(one) !== keyOf(record))),
};
