// The findings, the scores, and the reader's own marks. `actions` is what its controls call.

import { byId, clock, element, fill } from "./dom.js";

const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
export const keyOf = (finding) => finding && `${finding.kind} ${finding.side} ${finding.onset_s}`;

export function showTab(wanted) {
  for (const id of ["results", "marking"]) {
    byId(id).hidden = id !== wanted;
    byId(`show-${id}`).ariaPressed = id === wanted;
  }
}

export function showPanel(recording, current, actions) {
  showResults(recording.results, current, actions);
  showMarks(recording, actions);
  byId("saved").textContent = recording.saved.text;
  byId("saved").classList.toggle("caution", recording.saved.caution);
  let state = recording.out_of_date ? "Scores are out of date" : "";
  if (recording.busy) state = "Scoring…";
  byId("score-state").textContent = state;
}

function showResults(results, current, actions) {
  const items = (texts) => texts.map((text) => element("li", {}, text));
  byId("headline").textContent = results?.headline ?? "Not screened yet.";
  const findings = results?.findings ?? [];
  fill(byId("findings"), findings.map((one) => findingItem(one, keyOf(one) === keyOf(current), actions)));
  byId("background").textContent = results?.background ? sentence(results.background) : "";
  byId("overall").textContent = results?.overall ?? "";
  byId("scores").hidden = !results?.scores.length;
  fill(byId("scores").tBodies[0], (results?.scores ?? []).map(scoreRow));
  fill(byId("warnings"), items(results ? [...results.notes, ...results.warnings] : []));
  fill(byId("trained-on"), items(results?.trained_on.slice(1) ?? []));
  byId("trained-on").parentElement.hidden = !byId("trained-on").children.length;
  byId("cohort").textContent = results?.trained_on.length ? `Trained on — ${results.trained_on[0]}` : "";
}

function findingItem(finding, isCurrent, actions) {
  const key = keyOf(finding);
  const decide = (verdict, label, done) =>
    element(
      "button",
      {
        "data-key": `${key} ${verdict}`,
        "aria-pressed": finding.verdict === verdict,
        onclick: () => actions.decide(finding, verdict),
      },
      finding.verdict === verdict ? done : label,
    );
  const go = element(
    "button",
    { class: "go", "data-key": key, "aria-current": isCurrent, onclick: () => actions.goTo(finding) },
    element("strong", {}, `${clock(finding.onset_s)} · ${finding.title}`),
    element("span", {}, sentence(finding.text)),
  );
  const row = element("div", { class: "row" }, decide("accepted", "Accept", "✓ Accepted"), decide("dismissed", "Dismiss", "✕ Dismissed"));
  if (finding.examples_s.length > 1) {
    row.append(element("button", { "data-key": `${key} next`, onclick: () => actions.nextExample(finding) }, "Next one"));
  }
  return element("li", { class: `${finding.verdict ?? ""} ${isCurrent ? "current" : ""}` }, go, row);
}

function scoreRow(score) {
  const rank = score.percentile === null ? "not ranked" : Math.round(score.percentile).toString();
  return element(
    "tr",
    {},
    element("td", {}, score.model, element("small", {}, score.measure)),
    element("td", {}, score.score),
    element("td", { class: score.unusual ? "unusual" : "" }, score.unusual ? `${rank} unusual` : rank),
  );
}

function showMarks({ review, electrodes, age_in_file }, actions) {
  const spanItem = (span) => {
    const text = `${sentence(span.kind).slice(0, -1)}, ${clock(span.onset_s)}, ${span.duration_s.toFixed(1)} s`;
    return element(
      "li",
      {},
      element("button", { class: "go", "data-key": text, onclick: () => actions.turnTo(span.onset_s - 1) }, text),
      element("button", { "aria-label": `Remove ${text}`, onclick: () => actions.change({ remove_span: span }) }, "Remove"),
    );
  };
  const electrodeBox = (name) => {
    const onchange = (event) => actions.change({ [event.target.checked ? "mark_bad" : "mark_good"]: name });
    const box = element("input", { type: "checkbox", "data-key": name, onchange });
    box.checked = review.bad_electrodes.includes(name);
    return element("label", {}, box, name);
  };
  fill(byId("spans"), review.spans.map(spanItem));
  fill(byId("electrodes"), electrodes.map(electrodeBox));
  byId("age").placeholder = age_in_file ?? "";
  if (document.activeElement !== byId("age")) byId("age").value = review.age_years ?? "";
}
