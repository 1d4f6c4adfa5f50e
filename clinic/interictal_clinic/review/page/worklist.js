// The list of recordings. A sign and words carry each one's state, and colour only repeats them.

import { byId, element, fill } from "./dom.js";

const SIGNS = { findings: "▲", "not judged": "?", unusual: "◆", waiting: "…", clear: "○" };
let drawn = "";

export function matching(rows) {
  const sought = byId("search").value.trim().toLowerCase();
  return rows.filter((row) => `${row.name} ${row.summary} ${row.group}`.toLowerCase().includes(sought));
}

export function showWorklist(rows, currentNumber, open) {
  const shown = matching(rows).filter((row) => !(byId("unread-only").checked && row.is_read) || row.number === currentNumber);
  const wanted = JSON.stringify([rows, shown.map((row) => row.number), currentNumber]);
  if (wanted === drawn) return;
  drawn = wanted;

  const done = rows.filter((row) => !row.busy).length;
  const withFindings = rows.filter((row) => row.state === "findings").length;
  Object.assign(byId("progress"), { max: rows.length || 1, value: done, hidden: done === rows.length });
  byId("progress-label").textContent = rows.length
    ? `${done} of ${rows.length} scored, ${withFindings} with findings`
    : "Nothing is open yet";
  const items = shown.flatMap((row, index) => [
    ...(row.group === shown[index - 1]?.group ? [] : [element("li", { class: "group" }, row.group)]),
    item(row, row.number === currentNumber, open),
  ]);
  fill(byId("recordings"), items);
}

function item(row, isCurrent, open) {
  const attributes = {
    class: row.is_read ? "read" : "",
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
    element("span", { class: "hint" }, [row.is_read ? "✓ Read" : "Unread", row.standing].filter(Boolean).join(" · ")),
  );
  return element("li", {}, button);
}
