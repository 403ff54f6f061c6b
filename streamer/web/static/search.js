import { get, MOST_PICKED, picks } from "./api.js";
import { h, number, percent, show } from "./dom.js";
import { empty, paged, summaryRow, tag } from "./parts.js";

export async function searchPage({ about, query }) {
  const q = (query.get("q") ?? "").trim();
  const first = await get("search", { q });
  const count = `${first.capped ? "The first " : ""}${number(first.total)} ${first.total === 1 ? "entity" : "entities"}`;
  const row = (result) =>
    summaryRow(result, about, h("div.actions", {}, !result.exact && tag("near", "close match"), pickButton(result)));
  return [
    h("h1", {}, q ? ["Results for ", h("bdi", {}, `“${q}”`)] : "Largest clusters"),
    first.total > 0 && q && h("p.quiet.lead", {}, count, first.capped && ". Add a word to narrow them."),
    first.indexed < 1 && h("p.notice", {}, `Still indexing: ${percent(first.indexed)} of the clusters were searched.`),
    h("section.card", { "aria-label": "Results" },
      first.total
        ? paged(first, first.total, (offset) => get("search", { q, offset }), (page) =>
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
