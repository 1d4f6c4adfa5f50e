// What the cursor measures, and the voltage over the head at its instant.

import { byId, clock } from "./dom.js";
import { drawHead } from "./head.js";

export const voltageAt = (page, row, timeS) =>
  row.uv[Math.min(Math.max(Math.round((timeS - page.first_s) * page.sfreq), 0), row.uv.length - 1)];

export function showCursor(page, cursor, map) {
  const row = cursor && page.rows.find(({ label }) => label === cursor.label);
  byId("cursor").hidden = !row;
  if (!row) return;
  // It keeps away from what is measured.
  byId("cursor").dataset.side = cursor.timeS - page.start_s > page.page_s / 2 ? "left" : "right";
  byId("measured").textContent = lines(page, row, cursor).join("\n");
  drawHead(byId("map"), map?.places ?? [], map?.uv ?? []);
}

function lines(page, row, { timeS, fromS }) {
  const uv = voltageAt(page, row, timeS), instant = `${clock(timeS)}${(timeS % 1).toFixed(3).slice(1, 4)}`;
  const said = [row.label, `${instant}: ${uv === null ? "no signal" : `${uv.toFixed(0)} µV`}`];
  if (fromS === undefined) return said;
  const lengthS = Math.abs(timeS - fromS), before = fromS < page.start_s ? null : voltageAt(page, row, fromS);
  if (uv !== null && before !== null) said.push(`Difference: ${Math.abs(uv - before).toFixed(0)} µV`);
  return [...said, `${(1000 * lengthS).toFixed(0)} ms, ${(1 / lengthS).toFixed(lengthS > 2 ? 2 : 1)} Hz`];
}
