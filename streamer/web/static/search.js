import { get, MOST_PICKED, picks } from "./api.js";
import { chooseToJoin } from "./corrections.js";
import { h, number, once, percent, show } from "./dom.js";
import { empty, paged, pages, summaryRow, tag } from "./parts.js";

const PER_PAGE = 20;

export async function searchPage({ about, query }) {
  const q = (query.get("q") ?? "").trim();
  const list = pages("search", { q }, PER_PAGE);
  const first = await list.fetchFirst();
  const count = `${first.capped ? "The first " : ""}${number(first.total)} ${first.total === 1 ? "entity" : "entities"}`;
  const row = (result) =>
    summaryRow(result, about, h("div.actions", {},
      !result.exact && tag("near", "close match"),
      about.may_write && h("button", { onclick: once(() => chooseToJoin(result, about)) }, "Join…"),
      pickButton(result)));
  return [
    h("h1", {}, q ? ["Results for ", h("bdi", {}, `“${q}”`)] : "Largest clusters"),
    first.total > 0 && q && h("p.quiet.lead", {}, count, first.capped && ". Add a word to narrow them."),
    first.indexed < 1 && h("p.notice", {}, `Still indexing: ${percent(first.indexed)} of the clusters were searched.`),
    h("section.card", { "aria-label": "Results" },
      first.total
        ? paged(first, first.total, list, (page) =>
            h("ul.list", {}, page.results.map(row)))
        : empty("No entity has all of those words. Try fewer, or a period such as 2004-2010."),
    ),
  ];
}

function pickButton({ cluster }) {
  async function pick({ currentTarget: button }) {
    picks.add((await get(`clusters/${cluster}`, { limit: MOST_PICKED })).records);
    show(button, "Picked").disabled = true;
  }
  return h("button", { onclick: pick, title: "Add its records to the what-if" }, "Pick");
}
