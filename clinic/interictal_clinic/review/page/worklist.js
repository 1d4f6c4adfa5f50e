// The list of recordings. A sign and words carry each one's state, and colour only repeats them.

import { byId, element, fill } from "./dom.js";

const SIGNS = { findings: "▲", clear: "○", "not judged": "?", waiting: "…" };
let drawn = "";

export function showWorklist(rows, currentNumber, open) {
  const wanted = JSON.stringify([rows, currentNumber]);
  if (wanted === drawn) return;
  drawn = wanted;

  const done = rows.filter((row) => !row.busy).length;
  const withFindings = rows.filter((row) => row.state === "findings").length;
  Object.assign(byId("progress"), { max: rows.length || 1, value: done, hidden: done === rows.length });
  byId("progress-label").textContent = rows.length
    ? `${done} of ${rows.length} scored, ${withFindings} with findings`
    : "Nothing is open yet";
  fill(byId("recordings"), rows.map((row) => item(row, row.number === currentNumber, open)));
}

function item(row, isCurrent, open) {
  const attributes = {
    "data-key": row.number,
    "data-state": row.state,
    "aria-current": isCurrent,
    title: row.name,
    onclick: () => open(row),
  };
  const button = element(
    "button",
    attributes,
    element("span", { class: "sign", "aria-hidden": true }, SIGNS[row.state]),
    element("span", { class: "name" }, row.name),
    element("span", { class: "summary" }, row.summary),
    element("span", { class: "hint" }, row.standing),
  );
  return element("li", {}, button);
}
