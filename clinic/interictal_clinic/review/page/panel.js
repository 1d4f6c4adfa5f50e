// The findings, the background, the reader's marks and the annotations. `actions` is the session.

import { byId, clock, element, fill, sentence } from "./dom.js";
import { reviewSpikes } from "./spikes.js";

export const TABS = ["results", "marking", "annotations"];
const MOST_ANNOTATIONS = 500;

export const keyOf = (finding) => finding && `${finding.source} ${finding.kind} ${finding.side} ${finding.onset_s}`;

export function showTab(wanted) {
  for (const id of TABS) {
    byId(id).hidden = id !== wanted;
    byId(`show-${id}`).ariaPressed = id === wanted;
  }
}

export function showPanel(recording, current, actions) {
  showResults(recording, current, actions);
  showMarks(recording, actions);
  showAnnotations(recording, actions);
  byId("saved").textContent = recording.saved.text;
  byId("saved").classList.toggle("caution", recording.saved.caution);
  let state = recording.out_of_date ? "Scores are out of date" : "";
  if (recording.busy) state = "Scoring…";
  byId("score-state").textContent = state;
  const isRead = recording.review.read_until_s >= recording.end_s;
  Object.assign(byId("read"), { ariaPressed: isRead, textContent: isRead ? "✓ Read" : "Mark as read" });
}

function showResults({ results }, current, actions) {
  const list = (id, texts = []) => fill(byId(id), texts.map((text) => element("li", {}, text)));
  const findings = results?.findings ?? [];
  byId("headline").textContent = results?.headline ?? "Not screened yet.";
  byId("toggle-panel").textContent = findings.length ? `Findings (${findings.length})` : "Findings";
  fill(byId("findings"), findings.map((one) => findingItem(one, keyOf(one) === keyOf(current), actions)));
  byId("of-background").hidden = !results?.measures;
  byId("background").textContent = results?.background ? sentence(results.background) : "";
  byId("scores").hidden = !results?.scores?.length;
  fill(byId("scores").tBodies[0], (results?.scores ?? []).map(scoreRow));
  list("notes", results?.notes);
  list("overall", results?.measures);
  list("warnings", results?.details);
  list("trained-on", results?.trained_on);
}

function findingItem(finding, isCurrent, actions) {
  const key = keyOf(finding);
  const button = (name, label, onclick, more = {}) => element("button", { "data-key": `${key} ${name}`, onclick, ...more }, label);
  const decide = (verdict, label, done) => {
    const isMade = finding.verdict === verdict;
    return button(verdict, isMade ? done : label, () => actions.decide(finding, verdict), { "aria-pressed": isMade });
  };
  const go = element(
    "button",
    { class: "go", "data-key": key, "aria-current": isCurrent, onclick: () => actions.goTo(finding) },
    element("strong", {}, `${clock(finding.onset_s)} · ${finding.title}`),
    element("span", {}, sentence(finding.text) + (finding.rejected_s.length ? ` You rejected ${finding.rejected_s.length}.` : "")),
  );
  const row = element("div", { class: "row" });
  if (finding.source === "reader" && !finding.verdict) {
    row.append(button("remove", finding.count > 1 ? "Remove this one" : "Remove", () => actions.removeMarked(finding)));
  } else {
    row.append(decide("accepted", "Accept", "✓ Accepted"), decide("dismissed", "Dismiss", "✕ Dismissed"));
  }
  if (finding.examples_s.length > 1) row.append(button("next", "Next one", () => actions.nextExample(finding)));
  if (finding.examples_s.length && finding.source !== "reader") {
    row.append(button("spikes", "Side by side", () => reviewSpikes(actions, finding)));
  }
  return element("li", { class: `${finding.verdict ?? ""} ${isCurrent ? "current" : ""}` }, go, row);
}

function scoreRow({ measure, score, rank, unusual }) {
  return element("tr", {}, element("td", {}, measure), element("td", {}, score), element("td", { class: unusual ? "unusual" : "" }, rank));
}

// A seizure, a pattern or a spike that the reader marks is listed with the findings.
function showMarks({ review, electrodes, old_names, age_in_file }, actions) {
  const spanItem = (span) => {
    const what = span.kind === "note" ? `${clock(span.onset_s)}: ${span.text}` : `${clock(span.onset_s)}, ${span.duration_s.toFixed(1)} s`;
    const text = `${sentence(span.kind).slice(0, -1)}, ${what}`;
    return element(
      "li",
      {},
      element("button", { class: "go", "data-key": text, onclick: () => actions.turnTo(Math.floor(span.onset_s - 1)) }, text),
      element("button", { "aria-label": `Remove ${text}`, onclick: () => actions.change({ remove_span: span }) }, "Remove"),
    );
  };
  const electrodeBox = (name) => {
    const onchange = (event) => actions.change({ [event.target.checked ? "mark_bad" : "mark_good"]: name });
    const box = element("input", { type: "checkbox", "data-key": name, onchange });
    box.checked = review.bad_electrodes.includes(name);
    return element("label", {}, box, old_names[name] ?? name);
  };
  fill(byId("spans"), review.spans.filter((span) => ["eyes closed", "artefact", "note"].includes(span.kind)).map(spanItem));
  fill(byId("electrodes"), electrodes.map(electrodeBox));
  byId("age").placeholder = age_in_file ?? "";
  if (document.activeElement !== byId("age")) byId("age").value = review.age_years ?? "";
}

export function showAnnotations({ marks }, actions) {
  const sought = byId("annotation-search").value.toLowerCase();
  const matching = marks.filter((mark) => mark.text.toLowerCase().includes(sought));
  const items = matching.slice(0, MOST_ANNOTATIONS).map((mark, index) => {
    const onclick = () => actions.turnTo(Math.floor(mark.onset_s - 2));
    return element("li", {}, element("button", { class: "go", "data-key": index, onclick }, `${clock(mark.onset_s)} ${mark.text}`));
  });
  const further = matching.length - items.length;
  if (further) items.push(element("li", { class: "hint" }, `Search to find the other ${further}.`));
  fill(byId("annotation-list"), items.length ? items : [element("li", { class: "hint" }, "There are none.")]);
}
