// The whole recording: each side's spectrogram, findings, marks, the state, and the time that was scored.

import { clock, freshContext } from "./dom.js";
import { PAGE_S, SPAN_COLOURS } from "./traces.js";

const LEFT = 76, RIGHT = 8, SPECTROGRAM = 34;
const ROWS = { left: 4, right: 40, findings: 77, marks: 90, state: 103, used: 116, axis: 133 };
// The colour of each, and of its name. Lighter is more awake.
const STATE_BARS = {
  "eyes open": ["#f6e3a1", "#16222c"],
  "eyes closed": ["#a9d2ec", "#16222c"],
  drowsy: ["#6f5cbd", "#fff"],
  asleep: ["#2b2163", "#fff"],
};
// From dark to light, so that it reads the same without colour.
const RAMP = [[14, 22, 58], [36, 84, 138], [34, 148, 140], [144, 204, 84], [253, 236, 120]];
const TICKS_S = [1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10800, 43200, 86400];

export function overviewTimeAt(canvas, x, endS) {
  return (endS * (x - LEFT)) / (canvas.clientWidth - LEFT - RIGHT);
}

export const isOnFindings = (y) => y >= ROWS.findings && y < ROWS.marks;

// A small picture of each side, made once and then stretched.
export function spectrogramPictures(overview) {
  const pictures = { topHz: overview.top_hz };
  for (const side of ["left", "right"]) {
    const columns = overview[side], bins = 2 * overview.top_hz;
    const image = new ImageData(columns.length, bins);
    columns.forEach((levels, column) => {
      levels?.forEach((level, bin) => {
        image.data.set([...shadeOf(level), 255], 4 * ((bins - 1 - bin) * columns.length + column));
      });
    });
    pictures[side] = new OffscreenCanvas(columns.length, bins);
    pictures[side].getContext("2d").putImageData(image, 0, 0);
  }
  return pictures;
}

function shadeOf(level) {
  const place = (level / 256) * (RAMP.length - 1), below = Math.floor(place);
  return RAMP[below].map((value, index) => value + (place - below) * (RAMP[below + 1][index] - value));
}

export function drawOverview(canvas, recording, pictures, startS) {
  const { context, width } = freshContext(canvas);
  const length = width - LEFT - RIGHT;
  const x = (seconds) => LEFT + (length * Math.min(Math.max(seconds, 0), recording.end_s)) / recording.end_s;
  const bar = (row, start, stop, colour, thickness = 9) => {
    context.fillStyle = colour;
    context.fillRect(x(start), ROWS[row] + 5 - thickness / 2, Math.max(x(stop) - x(start), 2), thickness);
  };
  drawLabels(context, pictures);
  for (const side of pictures ? ["left", "right"] : []) {
    context.drawImage(pictures[side], LEFT, ROWS[side], length, SPECTROGRAM);
  }
  for (const row of ["findings", "marks", "state", "used"]) bar(row, 0, recording.end_s, "#d3dae0", 1);
  for (const finding of recording.results?.findings ?? []) {
    const colour = finding.verdict === "dismissed" ? "#a5b1bb" : "#9a3a00";
    const thickness = finding.verdict === "dismissed" ? 3 : finding.kind === "seizure" ? 11 : 6;
    for (const peakS of finding.examples_s) bar("findings", peakS, peakS, colour, thickness);
    bar("findings", finding.onset_s, finding.onset_s + finding.duration_s, colour, thickness);
  }
  for (const mark of recording.marks) {
    bar("marks", mark.onset_s, mark.onset_s + mark.duration_s, "#2d6a4f", 2);
    bar("marks", mark.onset_s, mark.onset_s, "#2d6a4f");
  }
  for (const span of recording.review.spans) {
    bar("marks", span.onset_s, span.onset_s + span.duration_s, SPAN_COLOURS[span.kind]);
  }
  for (const { onset_s, duration_s, state } of recording.results?.states ?? []) {
    if (state in STATE_BARS) stateBar(context, x(onset_s), x(onset_s + duration_s), state);
  }
  for (const [start, stop] of recording.results?.used ?? []) bar("used", start, stop, "#0b5c8a", 6);

  const tickS = TICKS_S.find((step) => recording.end_s / step <= length / 70) ?? recording.end_s;
  context.fillStyle = "#50606d";
  for (let seconds = 0; x(seconds) < width - 55; seconds += tickS) {
    context.fillRect(x(seconds), ROWS.axis - 6, 1, 8);
    context.fillText(clock(seconds), x(seconds) + 3, ROWS.axis);
    if (seconds >= recording.end_s) break;
  }
  for (const [colour, lineWidth] of [["#fff", 4], ["#16222c", 2]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth });
    context.strokeRect(x(startS), 2, Math.max(x(startS + PAGE_S) - x(startS), 2), ROWS.used + 9);
  }
}

// A bar that has room for its name carries it.
function stateBar(context, left, right, state) {
  const [colour, ink] = STATE_BARS[state];
  context.fillStyle = colour;
  context.fillRect(left, ROWS.state - 1, Math.max(right - left, 1), 12);
  context.fillStyle = ink;
  if (context.measureText(state).width + 6 < right - left) context.fillText(state, left + 3, ROWS.state + 5);
}

function drawLabels(context, pictures) {
  context.fillStyle = "#16222c";
  context.textAlign = "right";
  context.fillText("Left", LEFT - 6, ROWS.left + 11);
  context.fillText("Right", LEFT - 6, ROWS.right + 11);
  context.fillText("Findings", LEFT - 6, ROWS.findings + 5);
  context.fillText("Marks", LEFT - 6, ROWS.marks + 5);
  context.fillText("State", LEFT - 6, ROWS.state + 5);
  context.fillText("Scored", LEFT - 6, ROWS.used + 5);
  context.fillStyle = "#50606d";
  for (const side of ["left", "right"]) {
    context.fillText(pictures ? `0–${pictures.topHz} Hz` : "…", LEFT - 6, ROWS[side] + 24);
  }
  context.textAlign = "left";
}
