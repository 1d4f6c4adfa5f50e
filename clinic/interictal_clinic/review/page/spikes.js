// A group of sharp transients: its average and map, and its members side by side, to reject one at a time.

import { get } from "./api.js";
import { uvPerMm, viewFrom } from "./display.js";
import { byId, clock, element, fill, freshContext } from "./dom.js";
import { drawHead } from "./head.js";
import { withView } from "./pages.js";
import { INKS, isHeart, PIXELS_PER_MM, placeRows, strokeTrace } from "./traces.js";

const LABELS = 70;

export async function reviewSpikes(session, finding) {
  const peaksS = finding.examples_s;
  const group = await get(`${withView(`${session.path}/spikes`, viewFrom(0))}&at=${JSON.stringify(peaksS)}`);
  if (!session.isOpen) return;
  const rejected = new Set(finding.rejected_s);
  const shown = peaksS.length < finding.count ? `the ${peaksS.length} clearest of ${finding.count}` : "the clearest first";
  byId("spikes-title").textContent = `${finding.title}: ${shown}. Negative up, 0.8 s each, ${uvPerMm()} µV/mm`;

  const member = (peakS, index) => {
    const canvas = element("canvas", { role: "img", "aria-label": `The transient at ${clock(peakS)}` });
    const onclick = () => [byId("spikes").close(), session.goTo(finding, index)];
    const reject = element("button", {}), item = element("li", {}, element("button", { class: "go", onclick }, clock(peakS)), canvas, reject);
    const show = () => {
      Object.assign(reject, { ariaPressed: rejected.has(peakS), textContent: rejected.has(peakS) ? "✕ Rejected" : "Reject" });
      item.classList.toggle("rejected", rejected.has(peakS));
    };
    reject.onclick = async () => {
      const wasRejected = rejected.has(peakS);
      if (!(await session.change({ [wasRejected ? "restore_spike_s" : "reject_spike_s"]: peakS }))) return;
      wasRejected ? rejected.delete(peakS) : rejected.add(peakS);
      show();
      drawAverage(group, group.members.filter((_, other) => !rejected.has(peaksS[other])));
    };
    show();
    return item;
  };
  fill(byId("members"), peaksS.map(member));
  byId("spikes").showModal();
  byId("members").querySelectorAll("canvas").forEach((canvas, index) => drawWave(canvas, group, group.members[index].rows, 0));
  drawAverage(group, group.members.filter((_, index) => !rejected.has(peaksS[index])));
}

// At each place in some lists of equal length. What was not recorded does not count.
function meanOf(lists) {
  return (lists[0] ?? []).map((_, index) => {
    const known = lists.map((values) => values[index]).filter((value) => value !== null);
    return known.length ? known.reduce((sum, value) => sum + value) / known.length : null;
  });
}

function drawAverage(group, members) {
  byId("average-title").textContent = `Average of ${members.length}`;
  drawWave(byId("average"), group, group.rows.map((_, row) => meanOf(members.map((one) => one.rows[row]))), LABELS);
  drawHead(byId("average-map"), members.length ? group.places : [], meanOf(members.map((one) => one.map)));
}

function drawWave(canvas, { rows, peak_at }, uv, left) {
  const { context, width, height } = freshContext(canvas);
  const { rowHeight, middles } = placeRows(rows, 10, height - 20);
  const x = (sample) => left + ((width - left) * sample) / Math.max(uv[0]?.length ?? 1, 1);
  context.fillStyle = "#d3dae0";
  context.fillRect(x(peak_at), 0, 1, height);
  Object.assign(context, { fillStyle: "#16222c", textAlign: "right", lineWidth: 0.9, lineJoin: "bevel" });
  rows.forEach((row, index) => {
    if (left) context.fillText(row.label, left - 5, middles[index], left - 6);
    const largest = Math.max(1, ...uv[index].map(Math.abs));
    context.strokeStyle = INKS[row.chain % 2];
    strokeTrace(context, uv[index], x, middles[index], isHeart(row) ? (0.7 * rowHeight) / largest : PIXELS_PER_MM / uvPerMm(), 4 * rowHeight);
  });
}
