// Shows the page that the address names.

import { ApiError, get, picks, token } from "./api.js";
import { h, show } from "./dom.js";
import { entityPage, groupPage } from "./entity.js";
import { overviewPage } from "./overview.js";
import { empty, problem } from "./parts.js";
import { reviewPage } from "./review.js";
import { searchPage } from "./search.js";
import { whatIfPage } from "./what-if.js";

const PAGES = new Map([
  ["", overviewPage],
  ["search", searchPage],
  ["clusters", entityPage],
  ["groups", groupPage],
  ["review", reviewPage],
  ["what-if", whatIfPage],
]);

const main = document.querySelector("main");
const form = document.querySelector("#search");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [path, search] = location.hash.replace(/^#\/?/, "").split("?");
  const [name, ...parts] = path.split("/");
  const query = new URLSearchParams(search);
  if (name !== "search" || document.activeElement !== form.q) form.q.value = query.get("q") ?? "";
  for (const link of document.querySelectorAll(".top nav a")) {
    link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
  }
  main.ariaBusy = "true";
  let content;
  try {
    const page = PAGES.get(name) ?? (() => empty("There is no such page."));
    content = await page({ about: await get("about"), parts, query, signal });
  } catch (error) {
    content = error.status === 401 ? signIn() : problem(error);
  }
  if (signal.aborted) return;
  show(main, content).ariaBusy = "false";
  document.title = [main.querySelector("h1")?.textContent, "streamer"].filter(Boolean).join(" · ");
  scrollTo(0, 0);
  main.querySelector(".sign-in input")?.focus();
}

function signIn() {
  const input = h("input", { type: "password", autocomplete: "current-password", "aria-label": "Token", placeholder: "Token", pattern: "[ -~]+", required: true });
  const submit = (event) => {
    event.preventDefault();
    token.set(input.value.trim());
    route();
  };
  return h("form.card.sign-in", { onsubmit: submit },
    h("h1", {}, "Sign in"),
    h("p.quiet", {}, "This server needs its token."),
    token.get() && problem(new Error("That token is wrong.")),
    input,
    h("button.primary", {}, "Continue"),
  );
}

function countPicks() {
  document.querySelector("#picked").textContent = picks.all().length || "";
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const hash = `#/search?${new URLSearchParams({ q: form.q.value })}`;
  if (location.hash === hash) route();
  else location.hash = hash;
});
addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input, select")) {
    event.preventDefault();
    form.q.select();
  }
});
// A button whose request fails must not seem to have done nothing.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof ApiError)) return;
  event.preventDefault();
  main.querySelector(":scope > .problem")?.remove();
  main.prepend(problem(event.reason));
  scrollTo(0, 0);
});
addEventListener("hashchange", route);
addEventListener("picked", countPicks);
countPicks();
route();
