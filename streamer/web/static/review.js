import { get, send } from "./api.js";
import { h, identity, keyOf, nameOf, own, percent, show } from "./dom.js";
import { card, clusterLink, empty, evidenceTable, problem, tag, value } from "./parts.js";

const WAITING = { sent: "A worker has yet to apply it.", dormant: "One was deleted, so this waits for its return." };

const pairKey = (records) => records.map(keyOf).sort().join();

export async function reviewPage({ about, signal }) {
  const [current, message, standing] = [h("div"), h("div", { role: "status" }), h("div")];
  // What was decided in this visit, for undo, and how many pairs were skipped.
  const made = [];
  let [place, pair, turn] = [0, null, Promise.resolve()];

  async function load() {
    const [{ pairs }, listed] = await Promise.all([get("review", { offset: place, limit: 1 }), get("decisions", { limit: 8 })]);
    // A decision that no worker has applied yet must not be asked for again.
    if (pairs[0] && made.some((one) => pairKey(one.records) === pairKey(pairs[0].records))) {
      place += 1;
      return load();
    }
    pair = pairs[0];
    show(current, pair ? pairCard() : card("Nothing to review", "",
      empty(place ? "That was the last uncertain pair." : "The model is unsure of no pair that is still undecided."),
      (place > 0 || made.length > 0) && h("div.controls", {}, buttons(["Back", "Undo"]))));
    show(standing, listed.total > 0 && card("Decisions", `${listed.total} standing`, h("ul.list.feed", {}, listed.decisions.map(decisionRow))));
  }
  // Keys that are pressed during a request are dropped, since they were meant for an unseen pair.
  const act = (work) => () => {
    if (current.ariaBusy === "true") return;
    current.ariaBusy = "true";
    turn = turn.then(work).then(load).catch((error) => show(message, problem(error)))
      .finally(() => (current.ariaBusy = "false"));
  };
  const tell = (...text) => show(message, h("p.notice", {}, text));

  async function decide(type) {
    const { status, decision, clusters } = await send("POST", "decisions", { type, records: pair.records.map(identity) });
    made.push(decision);
    const homes = [...new Set(clusters.filter(Boolean))].map((cluster, at) => [at > 0 && " and ", clusterLink(cluster)]);
    tell(`${type === "link" ? "Linked" : "Unlinked"} ${decision.records.map(nameOf).join(" and ")}. `,
      WAITING[status] ?? ["They are in ", homes, "."]);
  }
  async function withdraw(decision) {
    await send("DELETE", `decisions/${encodeURIComponent(decision.id)}`);
    const at = made.findIndex(({ id }) => id === decision.id);
    if (at >= 0) made.splice(at, 1);
    tell(`Undid the ${decision.type} of ${subject(decision)}.`);
  }
  const ACTIONS = [
    ["Same", "y", () => pair && about.may_write, () => decide("link")],
    ["Different", "n", () => pair && about.may_write, () => decide("unlink")],
    ["Back", "k", () => place > 0, () => (place -= 1)],
    ["Skip", "j", () => pair, () => (place += 1)],
    ["Undo", "u", () => made.length > 0, () => withdraw(made.at(-1))],
  ];
  const buttons = (names) =>
    ACTIONS.filter(([name]) => !names || names.includes(name)).map(([name, key, possible, work]) =>
      h(`button.${name.toLowerCase()}`, { disabled: !possible(), onclick: act(work), "aria-keyshortcuts": key }, name, h("kbd", {}, key)));

  function pairCard() {
    const { records: [a, b], together, probability, evidence } = pair;
    const compared = new Set(evidence.flatMap((row) => [row.field, ...row.field.replace(/ \(.*\)$/, "").split(" + ")]));
    const rest = about.columns.filter((name) => !compared.has(name) && (own(a.fields, name) || own(b.fields, name)));
    const weights = evidenceTable(evidence, nameOf(a), nameOf(b));
    weights.querySelector("tbody").append(...rest.map((name) =>
      h("tr", {}, h("th", { scope: "row" }, name), [a, b].map((one) => h("td", {}, value(own(one.fields, name)))),
        h("td.quiet", {}, "not compared"), h("td.bits"))));
    const where = together ? ["together in ", clusterLink(a.cluster)] : ["apart, in ", clusterLink(a.cluster), " and ", clusterLink(b.cluster)];
    return card("Are these the same?", [`${percent(probability)} likely · now `, where],
      weights, h("div.controls.answers", {}, buttons()));
  }
  const subject = ({ records, field, value: text }) => records.slice(0, 3).map(nameOf).join(" and ") || `${field} “${text}”`;
  const decisionRow = (decision) =>
    h("li", {},
      tag(decision.type === "link" ? "merged" : "split", decision.type),
      h("bdi", {}, subject(decision)),
      h("span.quiet", {}, [decision.author, decision.time.slice(0, 10), decision.reason].filter(Boolean).join(" · ")),
      about.may_write && h("button.link.end", { onclick: act(() => withdraw(decision)) }, "Withdraw"),
    );

  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.target.matches("input")) return;
    const [, , possible, work] = ACTIONS.find(([, key]) => key === event.key.toLowerCase()) ?? [];
    if (possible?.()) act(work)();
  }, { signal });
  await load();
  return [
    h("h1", {}, "Review"),
    h("p.quiet.lead", {}, "The least certain pairs come first. ",
      about.may_write ? "Your answer overrules the model." : "This access is read-only."),
    current,
    message,
    standing,
  ];
}
