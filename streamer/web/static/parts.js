// Pieces that several pages use.

import { recalledCount, remember } from "./address.js";
import { get } from "./api.js";
import { clipped, h, nameOf, number, period, plural, show, textOf } from "./dom.js";

const LONG = 300;

export const clusterLink = (cluster) => h("a.id", { href: `#/clusters/${cluster}` }, cluster);
export const empty = (...text) => h("p.empty", {}, text);
export const tag = (kind, text) => h(`span.tag.${kind}`, {}, text);

export function problem(error) {
  return h("p.problem", { role: "alert" }, error.message.replace(/^./, (c) => c.toUpperCase()));
}

export function card(title, note, ...content) {
  const heading = h("header", {}, h("h2", {}, title), note && h("span.quiet", {}, note));
  return h("section.card", { "aria-label": title }, heading, content);
}

/** A field's value, isolated so that right-to-left text cannot reorder what is around it. */
export function value(content) {
  const text = textOf(content);
  if (!text) return h("span.blank", {}, "–");
  const element = h("bdi", {}, clipped(text, LONG));
  const more = h("button.link", { onclick: () => show(element, text) }, "more");
  if (text.length > LONG) element.append(" ", more);
  return element;
}

export function table(headings, rows) {
  const head = h("thead", {}, h("tr", {}, headings.map((name) => h("th", { scope: "col" }, name))));
  return h("div.scroll", {}, h("table", {}, head, h("tbody", {}, rows)));
}

/** A record's values on one line. */
export function brief(fields, skipped = [], marked = []) {
  const values = Object.entries(fields).filter(([name, text]) => textOf(text) && !skipped.includes(name));
  values.sort(([a], [b]) => marked.includes(b) - marked.includes(a));
  return values.slice(0, 8).map(([name, text], at) => [
    at > 0 && h("span.quiet", {}, " · "),
    h(marked.includes(name) ? "bdi.edited" : "bdi", { title: name }, clipped(textOf(text), 60)),
  ]);
}

export function summaryRow(summary, about, ...extras) {
  const { cluster, title, size, fields, years } = summary;
  const named = Object.keys(fields).filter((name) => ` ${title} `.includes(` ${textOf(fields[name])} `));
  return h("li.summary", {},
    h("div", {},
      h("a.title", { href: `#/clusters/${cluster}` }, h("bdi", {}, clipped(title, 120) || "Untitled")),
      h("span.quiet", {}, [cluster, plural(size, "record"), years && period(years)].filter(Boolean).join(" · ")),
      h("div.values", {}, brief(fields, [about.time, ...named])),
    ),
    extras,
  );
}

/** Shows `first`, the page that the address names under `key`, and fetches other pages in place. */
export function paged(first, total, { key, size, fetchPage }, render) {
  const [rows, range] = [h("div"), h("span.quiet")];
  let offset = recalledCount(key);
  let next;
  function draw(page) {
    next = page.next;
    show(rows, render(page));
    show(range, offset < total ? `${number(offset + 1)}–${number(next ?? total)} of ${number(total)}` : "Past the end");
    // A button that was really disabled would lose the keyboard's focus.
    back.ariaDisabled = !offset;
    on.ariaDisabled = next === null;
  }
  const button = (label, target) =>
    h("button", {
      async onclick({ currentTarget }) {
        if (currentTarget.ariaDisabled === "true") return;
        const to = target();
        const page = await fetchPage(to);
        if (!rows.isConnected) return;
        remember(key, (offset = to));
        draw(page);
      },
    }, label);
  const back = button("Previous", () => Math.max(0, Math.min(offset, total) - size));
  const on = button("Next", () => next);
  draw(first);
  return h("div", {}, rows, (offset > 0 || next !== null) && h("div.pager", {}, range, back, on));
}

/** A list that comes in pages from `path`. `fetchFirst` gets the page that the address names. */
export function pages(path, query, size, key = "offset") {
  const fetchPage = (offset) => get(path, { ...query, offset, limit: size });
  return { key, size, fetchPage, fetchFirst: () => fetchPage(recalledCount(key)) };
}

// The weight that the API gives a setting which settles a pair by itself.
const DECISIVE = 1000;

/** Each field's weight, as a bar to the left for "different" and to the right for "same". */
export function evidenceTable(evidence, left, right) {
  const most = Math.max(1, ...evidence.map((row) => Math.abs(row.weight)));
  const rows = evidence.filter((row) => row.left || row.right || row.weight).map((row) => {
    const side = row.weight < 0 ? "against" : "for";
    const bar = h(`i.${side}`, { style: { width: `${(50 * Math.abs(row.weight)) / most}%` } });
    const figure = `${row.weight < 0 ? "−" : "+"}${Math.abs(row.weight).toFixed(1)}`;
    const bits = Math.abs(row.weight) === DECISIVE ? "decides alone" : figure;
    return h("tr", { class: !row.left && !row.right && "general" },
      h("th", { scope: "row" }, row.field),
      h("td", {}, value(row.left)),
      h("td", {}, value(row.right)),
      h("td.quiet", {}, row.level),
      h("td.bits", {}, h("span.weight", {}, row.weight !== 0 && bar), h("span.figure", {}, bits)),
    );
  });
  return h("div.evidence", {}, table(["Field", left, right, "Comparison", "Bits"], rows));
}

export function changeText({ type, origins, destinations }) {
  const some = (clusters) => [
    clusters.slice(0, 5).map((cluster, at) => [at > 0 && ", ", clusterLink(cluster)]),
    clusters.length > 5 && ` and ${number(clusters.length - 5)} more`,
  ];
  return [
    tag(type, type),
    origins.length > 0 && h("span", {}, "from ", some(origins)),
    destinations.length > 0 && h("span", {}, "into ", some(destinations)),
  ];
}

export const clock = (seconds) => new Date(seconds * 1000).toLocaleTimeString("en-GB");

/** A record's name. Where room is short its source is cut, since the id is what tells it apart. */
export const recordName = (record) => h("span.id.cut-short", { title: nameOf(record) }, h("bdi", {}, clipped(nameOf(record), 60)));
