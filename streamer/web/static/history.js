import { get } from "./api.js";
import { bars, cloud, columns, timeline, yearSteps } from "./charts.js";
import { h, period, plural } from "./dom.js";
import { card, changeText, clock, empty } from "./parts.js";

const MOST_CHARTS = 2;

export async function historyTab({ cluster }) {
  const past = await get(`clusters/${cluster}/history`);
  const clouds = past.clouds.filter(({ words }) => words.length);
  const sources = past.sources.filter(({ label }) => label);
  return [
    Object.keys(past.years).length
      ? overTime(past)
      : h("p.notice", {}, past.time
          ? `None of these records has a readable ${past.time}, so there is no timeline.`
          : ["No field dates these records. For a timeline, build the data set with ", h("code", {}, "--time COL"), "."]),
    clouds.length > 0 && card("Words", "", h("div.clouds", {}, clouds.map(({ years, words }) =>
      h("div", {}, years && h("h3", {}, period(years)), cloud(words))))),
    h("div.grid", {},
      sources.length > 0 && card("Sources", "records", bars(sources)),
      card("Merges and splits", "", moves(past.moves)),
    ),
  ];
}

function overTime({ time, years, undated, timeline: tracks }) {
  const steps = yearSteps(years);
  const peak = ({ distinct }) => Math.max(...Object.values(distinct));
  const varied = tracks.filter((track) => peak(track) > 1).sort((a, b) => peak(b) - peak(a));
  return [
    card("Timeline", `by ${time}${undated ? `; ${plural(undated, "record")} with none` : ""}`, timeline(tracks, steps)),
    h("div.grid", {},
      card("Records over time", "", columns(years, "record", steps)),
      varied.slice(0, MOST_CHARTS).map(({ field, distinct }) =>
        card(`${field} over time`, "distinct values in a year", columns(distinct, "value", steps, Math.max))),
    ),
  ];
}

function moves(changes) {
  if (!changes.length) return empty("No merge or split is on record.");
  return h("ul.list.feed", {}, changes.toReversed().map((change) =>
    h("li", {},
      h("time.quiet", {}, change.time ? clock(change.time) : "earlier"),
      changeText(change),
      change.size > 0 && h("span.quiet", {}, `leaving ${plural(change.size, "record")}`),
    ),
  ));
}
