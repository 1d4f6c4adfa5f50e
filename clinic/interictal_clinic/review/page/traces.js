// A page of EEG, negative up, with the marks, the chosen finding and the cursor over it.

import { voltageAt } from "./cursor.js";
import { gainText } from "./display.js";
import { clock, freshContext, median } from "./dom.js";

export const LEFT = 88;
export const PIXELS_PER_MM = 96 / 25.4;
export const INKS = ["#123a6b", "#16222c"]; // chains alternate, and are also set apart by a gap
const RIGHT = 8, TOP = 34, BOTTOM = 36;
const MOST_HIGHLIGHTED = 6; // a finding at more electrodes is everywhere
const FARTHEST_ROWS = 4; // no trace is drawn farther from its own line
const SPAN_COLOURS = { "eyes closed": "#1c84c6", artefact: "#6b7680", note: "#6f5cbd" };

export const colourOf = (span) => SPAN_COLOURS[span.kind] ?? "#b3261e";
export const isHeart = (row) => /E[CK]G/i.test(row.label);

export function timeAt(canvas, x, page) {
  const share = (x - LEFT) / (canvas.clientWidth - LEFT - RIGHT);
  return page.start_s + page.page_s * Math.min(Math.max(share, 0), 1);
}

// Each start and end. A group of sharp transients has one for each example.
export function timesOf(finding) {
  if (!finding.examples_s.length) return [[finding.onset_s, finding.onset_s + finding.duration_s]];
  return finding.examples_s.map((peakS, index) => [peakS - 0.1, peakS - 0.1 + (finding.example_durations_s[index] ?? 0.4)]);
}

// The middle of each row, with half a row more between chains.
export function placeRows(rows, top, height) {
  const slot = (row, index) => index + 0.5 * (row.chain - rows[0].chain) + 0.5;
  const rowHeight = height / (rows.length ? slot(rows.at(-1), rows.length - 1) + 0.5 : 1);
  return { rowHeight, middles: rows.map((row, index) => top + rowHeight * slot(row, index)) };
}

// `x` gives a sample's place. A canvas counts downwards, so a positive voltage goes down.
export function strokeTrace(context, uv, x, middle, pixelsPerUv, farthest) {
  context.beginPath();
  for (let sample = 0; sample < uv.length; sample++) {
    if (uv[sample] === null) continue;
    const y = middle + Math.min(Math.max(uv[sample] * pixelsPerUv, -farthest), farthest);
    if (sample === 0 || uv[sample - 1] === null) context.moveTo(x(sample), y);
    else context.lineTo(x(sample), y);
  }
  context.stroke();
}

export function highlightedRows(page, finding) {
  if (!finding) return [];
  const isOnSide = (name) => /\d$/.test(name) && name.at(-1) % 2 === (finding.side === "left" ? 1 : 0);
  const isFocal = finding.electrodes.length > 0 && finding.electrodes.length <= MOST_HIGHLIGHTED;
  if (!isFocal && !["left", "right"].includes(finding.side)) return [];
  return page.rows.filter((row) =>
    isFocal ? row.electrodes.some((name) => finding.electrodes.includes(name)) : row.electrodes.some(isOnSide),
  );
}

// `scene` has page, recording, finding, selection, cursor, gains and uvPerMm. Returns where the rows lie.
export function drawTraces(canvas, scene) {
  const { context, width, height } = freshContext(canvas);
  const { page } = scene;
  const x = (seconds) => LEFT + ((seconds - page.start_s) / page.page_s) * (width - LEFT - RIGHT);
  const { rowHeight, middles } = placeRows(page.rows, TOP, height - TOP - BOTTOM);
  const gains = gainsOfRows(scene, rowHeight);
  const frame = { context, width, height, x, rowHeight, middles, gains };

  drawRowLabels(frame, scene);
  drawScale(frame, scene);
  context.beginPath();
  context.rect(LEFT, 0, width - LEFT - RIGHT, height - 20);
  context.clip();
  drawGrid(frame, page);
  drawSpans(frame, scene);
  drawRows(frame, scene);
  drawMarks(frame, scene);
  drawCursor(frame, scene);
  return { rows: page.rows, middles, gains };
}

// A row that is far larger than the others, for much of the page, would paint over them. It is drawn smaller.
function gainsOfRows({ page, gains, uvPerMm }, rowHeight) {
  const sizes = page.rows.map(({ uv }) => {
    const ascending = Float32Array.from(uv.filter((_, sample) => sample % 3 === 0), Math.abs).sort();
    return (ascending[Math.floor(0.8 * ascending.length)] * PIXELS_PER_MM) / uvPerMm;
  });
  return page.rows.map((row, index) => {
    const isOutsized = !isHeart(row) && sizes[index] > 1.5 * rowHeight && sizes[index] > 5 * median(sizes);
    return gains.get(row.label) ?? (isOutsized ? 2 ** -Math.ceil(Math.log2((2 * sizes[index]) / rowHeight)) : 1);
  });
}

function drawRowLabels({ context, width, rowHeight, middles, gains }, { page, finding, recording }) {
  const highlighted = highlightedRows(page, finding);
  context.textAlign = "right";
  page.rows.forEach((row, index) => {
    const isHighlighted = highlighted.includes(row), hasOwnGain = gains[index] !== 1;
    if (isHighlighted) {
      context.fillStyle = "#fdf1e2";
      context.fillRect(0, middles[index] - rowHeight / 2, width, rowHeight + 0.5);
    }
    const sign = isBad(row, recording) ? "✕ " : isHighlighted ? "▸ " : "";
    context.font = `${isHighlighted || hasOwnGain ? "bold " : ""}${Math.min(11, rowHeight + 1)}px system-ui, sans-serif`;
    context.fillStyle = isHighlighted || hasOwnGain ? "#9a3a00" : "#16222c";
    context.fillText(sign + row.label + (hasOwnGain ? ` ${gainText(gains[index])}` : ""), LEFT - 5, middles[index], LEFT - 8);
  });
  context.font = "11px system-ui, sans-serif";
  context.textAlign = "left";
  if (!page.rows.length) context.fillText("No channel is shown.", LEFT + 8, TOP + 20);
}

const isBad = (row, recording) => row.electrodes.some((name) => recording.review.bad_electrodes.includes(name));

function drawGrid({ context, height, x }, page) {
  const secondPx = x(1) - x(0), labelledS = [1, 2, 5, 10].find((step) => step * secondPx > 60) ?? 20;
  for (let fifth = Math.ceil(page.start_s * 5); fifth <= (page.start_s + page.page_s) * 5; fifth++) {
    const isSecond = fifth % 5 === 0, isLabelled = fifth % (5 * labelledS) === 0;
    if (!isSecond && secondPx < 50) continue;
    context.fillStyle = isSecond ? "#c5cfd7" : "#eef1f4";
    context.fillRect(Math.round(x(fifth / 5)), TOP - 2, 1, height - TOP - BOTTOM + (isLabelled ? 14 : 2));
    context.fillStyle = "#50606d";
    if (isLabelled) context.fillText(clock(fifth / 5), x(fifth / 5) + 4, height - BOTTOM + 8);
  }
}

function drawSpans({ context, height, x }, { recording, finding, selection }) {
  const shade = (startS, stopS, colour, label, y) => {
    if (x(stopS) < LEFT) return;
    const left = Math.max(x(startS), LEFT), length = Math.min(x(stopS), 1e4) - left;
    context.fillStyle = `${colour}14`;
    context.fillRect(left, y, length, height - BOTTOM - y);
    context.fillStyle = colour;
    context.fillRect(left, y + 13, length, 2);
    context.fillText(label, left + 3, y + 7);
  };
  for (const span of recording.review.spans) {
    shade(span.onset_s, span.onset_s + span.duration_s, colourOf(span), span.text || `Your mark: ${span.kind}`, 16);
  }
  if (finding?.examples_s.length) {
    timesOf(finding).forEach(([fromS, toS], index) => {
      const isRejected = finding.rejected_s.includes(finding.examples_s[index]);
      if (finding.source !== "reader") shade(fromS, toS, isRejected ? "#6b7680" : "#9a3a00", isRejected ? "✕" : "▼", 16);
    });
  } else if (finding) {
    context.fillStyle = "#9a3a00";
    const left = Math.max(x(finding.onset_s), LEFT), right = Math.min(x(finding.onset_s + finding.duration_s), 1e4);
    if (right > left) {
      context.fillRect(left, 14, right - left, 2);
      context.fillText(`▲ ${finding.title}`, left + 3, 8);
    }
  }
  if (selection) shade(selection[0], selection[1], "#0b5c8a", `${(selection[1] - selection[0]).toFixed(1)} s`, 16);
}

function drawRows({ context, x, middles, rowHeight, gains }, { page, recording, uvPerMm }) {
  Object.assign(context, { lineJoin: "bevel", lineWidth: 0.9 });
  page.rows.forEach((row, index) => {
    let pixelsPerUv = PIXELS_PER_MM / uvPerMm;
    // The ECG is far larger than the EEG, and is only there for its timing.
    if (isHeart(row)) pixelsPerUv = (0.7 * rowHeight) / row.uv.reduce((most, uv) => Math.max(most, Math.abs(uv)), 1);
    context.strokeStyle = isBad(row, recording) ? "#a5b1bb" : INKS[row.chain % 2];
    const farthest = (isBad(row, recording) ? 1 : FARTHEST_ROWS) * Math.max(rowHeight, 20);
    const place = (sample) => x(page.first_s + sample / page.sfreq);
    strokeTrace(context, row.uv, place, middles[index], gains[index] * pixelsPerUv, page.rows.length > 2 ? farthest : 1e4);
  });
}

function drawCursor({ context, height, x, middles, gains }, { page, cursor, uvPerMm }) {
  const index = page.rows.findIndex((row) => row.label === cursor?.label);
  if (index < 0) return;
  context.fillStyle = "#c2185b";
  for (const timeS of [cursor.fromS, cursor.timeS].filter((time) => time >= page.start_s)) {
    context.fillRect(x(timeS) - 0.5, TOP, 1, height - TOP - BOTTOM);
    const pixels = isHeart(page.rows[index]) ? 0 : (voltageAt(page, page.rows[index], timeS) * gains[index] * PIXELS_PER_MM) / uvPerMm;
    context.fillRect(x(timeS) - 3, middles[index] + pixels - 3, 6, 6);
  }
}

function drawMarks({ context, height, x }, { page, recording }) {
  let freeFrom = 0;
  for (const mark of recording.marks) {
    if (mark.onset_s < page.start_s || mark.onset_s > page.start_s + page.page_s) continue;
    const left = x(mark.onset_s);
    context.fillStyle = "#2d6a4f";
    for (let y = TOP; y < height - BOTTOM; y += 8) context.fillRect(left, y, 1, 4);
    if (left < freeFrom) continue;
    const length = context.measureText(mark.text).width + 8;
    context.fillRect(left, TOP - 2, length, 15);
    context.fillStyle = "#fff";
    context.fillText(mark.text, left + 4, TOP + 6);
    freeFrom = left + length;
  }
}

function drawScale({ context, width, height, x }, { page, uvPerMm }) {
  const uv = [10, 20, 50, 100, 200, 500].findLast((step) => step / uvPerMm <= 8);
  const right = width - RIGHT, second = x(page.start_s + 1) - LEFT, tall = (uv / uvPerMm) * PIXELS_PER_MM;
  context.fillStyle = "#16222c";
  context.fillRect(right - second, height - 8, second, 1.5);
  context.fillRect(right, height - 6.5 - tall, 1.5, tall);
  context.textAlign = "right";
  context.fillText(`Negative up · 1 s, ${uv} µV`, right - second - 8, height - 9);
  context.textAlign = "left";
}
