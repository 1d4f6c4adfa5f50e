// The whole recording: the trends from the screen, and below them the findings, the marks and the state.

import { clock, freshContext } from "./dom.js";
import { colourOf, LEFT, timesOf } from "./traces.js";

const RIGHT = 8, INK = "#16222c", QUIET = "#50606d", RULE = "#d3dae0", ALERT = "#9a3a00";
const SIDE_INKS = { left: "#0b5c8a", right: "#c8540a" };
// The height of each row, from the top.
const TRENDS = { left: 25, right: 25, amplitude: 26, asymmetry: 18, seizure: 11, pattern: 11, spike: 11 };
const ALWAYS = { findings: 12, marks: 12, state: 13, axis: 15 };
const AMPLITUDE_UV = [5, 500];
// The colour of each, and of its name. Lighter is more awake.
const STATE_BARS = {
  "eyes open": ["#f6e3a1", INK],
  "eyes closed": ["#a9d2ec", INK],
  drowsy: ["#6f5cbd", "#fff"],
  asleep: ["#2b2163", "#fff"],
  "not judged": ["#c9ced3", INK],
};
// From dark to light, so that it reads the same without colour.
const RAMP = [[14, 22, 58], [36, 84, 138], [34, 148, 140], [144, 204, 84], [253, 236, 120]];
const TICKS_S = [1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10800, 43200, 86400];

export const trendTimeAt = (canvas, x, endS) => (endS * (x - LEFT)) / (canvas.clientWidth - LEFT - RIGHT);

export function isOnFindings(canvas, y) {
  const top = canvas.clientHeight - total(ALWAYS);
  return y >= top && y < top + ALWAYS.findings;
}

const total = (rows) => Object.values(rows).reduce((sum, height) => sum + height, 0);

// With a small picture of each side's spectrogram, which is made once and then stretched.
export function withPictures(trends) {
  const pictures = {}, bins = 2 * trends.top_hz;
  for (const side of ["left", "right"]) {
    const columns = trends[side], image = new ImageData(columns.length, bins);
    columns.forEach((levels, column) => {
      levels?.forEach((level, bin) => image.data.set([...shadeOf(level), 255], 4 * ((bins - 1 - bin) * columns.length + column)));
    });
    pictures[side] = new OffscreenCanvas(columns.length, bins);
    pictures[side].getContext("2d").putImageData(image, 0, 0);
  }
  return { ...trends, pictures };
}

function shadeOf(level) {
  const place = (level / 256) * (RAMP.length - 1), below = Math.floor(place);
  return RAMP[below].map((value, index) => value + (place - below) * (RAMP[below + 1][index] - value));
}

// `trends` is null while there are none, and undefined if they are folded away.
export function drawTrends(canvas, recording, trends, page) {
  const heights = trends === undefined ? ALWAYS : { ...TRENDS, ...ALWAYS }, rows = {};
  let top = 2;
  for (const [name, height] of Object.entries(heights)) {
    rows[name] = { top, height: height - 1, bottom: top + height - 1 };
    top += height;
  }
  canvas.style.height = `${top}px`;
  const { context, width } = freshContext(canvas), length = width - LEFT - RIGHT;
  const x = (seconds) => LEFT + (length * Math.min(Math.max(seconds, 0), recording.end_s)) / recording.end_s;
  const frame = { context, rows, x, length };

  drawLabels(frame, trends);
  if (trends) drawSeries(frame, trends, recording.end_s);
  drawBars(frame, recording);
  drawAxis(frame, recording.end_s);
  for (const [colour, lineWidth] of [["#fff", 3], [INK, 1.5]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth });
    context.strokeRect(x(page.start_s), 1, Math.max(x(page.start_s + page.page_s) - x(page.start_s), 2), rows.state.bottom);
  }
}

function drawLabels({ context, rows, length }, trends) {
  const hz = `0–${trends?.top_hz ?? 25} Hz`;
  const labels = { left: `Left ${hz}`, right: `Right ${hz}`, asymmetry: "Larger L↑ R↓", axis: "" };
  Object.assign(context, { textAlign: "right", font: "10.5px system-ui, sans-serif" });
  for (const [name, row] of Object.entries(rows)) {
    const middle = row.top + row.height / 2 - (name === "amplitude" ? 5 : 0);
    context.fillStyle = INK;
    context.fillText(labels[name] ?? name[0].toUpperCase() + name.slice(1), LEFT - 5, middle, LEFT - 8);
    context.fillStyle = RULE;
    if (name !== "axis") context.fillRect(LEFT, row.bottom, length, 1);
  }
  if (rows.amplitude) {
    for (const [text, colour, right] of [["L", SIDE_INKS.left, 72], ["R", SIDE_INKS.right, 61], [`${AMPLITUDE_UV.join("–")} µV`, QUIET, 5]]) {
      context.fillStyle = colour;
      context.fillText(text, LEFT - right, rows.amplitude.bottom - 5, 52);
    }
  }
  context.textAlign = "left";
}

function drawSeries({ context, rows, x, length }, trends, endS) {
  const eachColumn = (values, draw) =>
    values.forEach((value, column) => {
      const left = x(column * trends.column_s);
      if (value !== null) draw(value, left, Math.max(x((column + 1) * trends.column_s) - left, 1));
    });
  for (const side of ["left", "right"]) {
    const picture = trends.pictures[side];
    context.drawImage(picture, 0, 0, endS / trends.column_s, picture.height, LEFT, rows[side].top, length, rows[side].height);
    const [least, most] = AMPLITUDE_UV, { bottom, height } = rows.amplitude;
    context.fillStyle = SIDE_INKS[side];
    eachColumn(trends[`${side}_uv`], (uv, left, width) => {
      const share = Math.min(Math.max(Math.log(uv / least) / Math.log(most / least), 0), 1);
      context.fillRect(left, bottom - 1.5 - share * (height - 1.5), width, 1.5);
    });
  }
  // The row is full when one side is three times as large.
  const middle = rows.asymmetry.top + rows.asymmetry.height / 2;
  eachColumn(trends.asymmetry, (share, left, width) => {
    context.fillStyle = share > 0 ? SIDE_INKS.left : SIDE_INKS.right;
    context.fillRect(left, middle, width, -Math.min(Math.max(share, -0.5), 0.5) * rows.asymmetry.height);
  });
  context.fillStyle = QUIET;
  for (const name of ["seizure", "pattern", "spike"]) {
    eachColumn(trends[name], (output, left, width) => context.fillRect(left, rows[name].bottom, width, -output * rows[name].height));
  }
}

function drawBars({ context, rows, x }, { results, marks, review }) {
  const bar = (row, startS, stopS, colour, thickness = 9) => {
    context.fillStyle = colour;
    context.fillRect(x(startS), rows[row].top + (rows[row].height - thickness) / 2, Math.max(x(stopS) - x(startS), 2), thickness);
  };
  for (const finding of results?.findings ?? []) {
    const isDismissed = finding.verdict === "dismissed", thickness = isDismissed ? 3 : finding.kind === "seizure" ? 11 : 6;
    for (const [fromS, toS] of timesOf(finding)) bar("findings", fromS, toS, isDismissed ? "#a5b1bb" : ALERT, thickness);
  }
  for (const mark of marks) {
    bar("marks", mark.onset_s, mark.onset_s + mark.duration_s, "#2d6a4f", 2);
    bar("marks", mark.onset_s, mark.onset_s, "#2d6a4f");
  }
  for (const span of review.spans) bar("marks", span.onset_s, span.onset_s + span.duration_s, colourOf(span));
  const unjudged = (results?.unjudged ?? []).map((span) => ({ ...span, state: "not judged" }));
  for (const { onset_s, duration_s, state } of [...(results?.states ?? []), ...unjudged]) {
    if (!(state in STATE_BARS)) continue;
    const [colour, ink] = STATE_BARS[state], left = x(onset_s);
    bar("state", onset_s, onset_s + duration_s, colour, 12);
    context.fillStyle = ink; // a bar that has room for its name carries it
    if (context.measureText(state).width + 6 < x(onset_s + duration_s) - left) context.fillText(state, left + 3, rows.state.top + 6);
  }
  for (const [startS, stopS] of results?.used ?? []) {
    context.fillStyle = SIDE_INKS.left; // the time that the measures used
    context.fillRect(x(startS), rows.state.bottom - 1, Math.max(x(stopS) - x(startS), 1), 2);
  }
}

function drawAxis({ context, rows, x, length }, endS) {
  const tickS = TICKS_S.find((step) => endS / step <= length / 70) ?? endS;
  context.fillStyle = QUIET;
  for (let seconds = 0; seconds < endS && x(seconds) < LEFT + length - 45; seconds += tickS) {
    context.fillRect(x(seconds), rows.axis.top, 1, 8);
    context.fillText(clock(seconds), x(seconds) + 3, rows.axis.top + 7);
  }
}
