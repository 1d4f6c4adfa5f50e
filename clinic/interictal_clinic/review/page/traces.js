// Ten seconds of EEG, negative up, with the marks and the chosen finding over them.

import { clock, freshContext } from "./dom.js";

export const PAGE_S = 10;
const LEFT = 76, RIGHT = 8, TOP = 34, BOTTOM = 36;
const PIXELS_PER_MM = 96 / 25.4;
const MOST_HIGHLIGHTED = 6; // a finding at more electrodes is everywhere
const INKS = ["#123a6b", "#16222c"]; // chains alternate, and are also set apart by a gap
export const SPAN_COLOURS = { "eyes closed": "#1c84c6", artefact: "#6b7680", seizure: "#b3261e" };

export function timeAt(canvas, x, startS) {
  const share = (x - LEFT) / (canvas.clientWidth - LEFT - RIGHT);
  return startS + PAGE_S * Math.min(Math.max(share, 0), 1);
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

// `scene` has page, recording, finding, selection and uvPerMm.
export function drawTraces(canvas, scene) {
  const { context, width, height } = freshContext(canvas);
  const { page } = scene;
  const x = (seconds) => LEFT + ((seconds - page.start_s) / PAGE_S) * (width - LEFT - RIGHT);
  const slot = (row, index) => index + 0.5 * row.chain + 0.5;
  const slots = page.rows.length ? slot(page.rows.at(-1), page.rows.length - 1) + 0.5 : 1;
  const rowHeight = (height - TOP - BOTTOM) / slots;
  const middles = page.rows.map((row, index) => TOP + rowHeight * slot(row, index));
  const frame = { context, width, height, x, rowHeight, middles };

  drawRowLabels(frame, scene);
  drawScale(frame, scene);
  context.beginPath();
  context.rect(LEFT, 0, width - LEFT - RIGHT, height - 20);
  context.clip();
  drawGrid(frame, page);
  drawSpans(frame, scene);
  drawRows(frame, scene);
  drawMarks(frame, scene);
}

function drawRowLabels({ context, width, rowHeight, middles }, { page, finding, recording }) {
  const highlighted = highlightedRows(page, finding);
  context.textAlign = "right";
  page.rows.forEach((row, index) => {
    const isHighlighted = highlighted.includes(row);
    if (isHighlighted) {
      context.fillStyle = "#fdf1e2";
      context.fillRect(0, middles[index] - rowHeight / 2, width, rowHeight + 0.5);
    }
    const sign = isBad(row, recording) ? "✕ " : isHighlighted ? "▸ " : "";
    context.font = `${isHighlighted ? "bold " : ""}${Math.min(11, rowHeight + 1)}px system-ui, sans-serif`;
    context.fillStyle = isHighlighted ? "#9a3a00" : "#16222c";
    context.fillText(sign + row.label, LEFT - 5, middles[index], LEFT - 8);
  });
  context.font = "11px system-ui, sans-serif";
  context.textAlign = "left";
  if (!page.rows.length) context.fillText("No channel of this file can be drawn.", LEFT + 8, TOP + 20);
}

const isBad = (row, recording) => row.electrodes.some((name) => recording.review.bad_electrodes.includes(name));

function drawGrid({ context, height, x }, page) {
  for (let fifth = Math.ceil(page.start_s * 5); fifth <= (page.start_s + PAGE_S) * 5; fifth++) {
    const isSecond = fifth % 5 === 0;
    context.fillStyle = isSecond ? "#c5cfd7" : "#eef1f4";
    context.fillRect(Math.round(x(fifth / 5)), TOP - 2, 1, height - TOP - BOTTOM + (isSecond ? 14 : 2));
    context.fillStyle = "#50606d";
    if (isSecond) context.fillText(clock(fifth / 5), x(fifth / 5) + 4, height - BOTTOM + 8);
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
    shade(span.onset_s, span.onset_s + span.duration_s, SPAN_COLOURS[span.kind], `Your mark: ${span.kind}`, 16);
  }
  if (finding?.examples_s.length) {
    finding.examples_s.forEach((peakS, index) => {
      const durationS = finding.example_durations_s[index] ?? 0.4;
      shade(peakS - 0.1, peakS - 0.1 + durationS, "#9a3a00", "▼", 16);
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

function drawRows({ context, x, middles, rowHeight }, { page, recording, uvPerMm }) {
  context.lineJoin = "round";
  context.lineWidth = 0.9;
  page.rows.forEach((row, index) => {
    let pixelsPerUv = PIXELS_PER_MM / uvPerMm;
    // The ECG is far larger than the EEG, and is only there for its timing.
    if (/E[CK]G/i.test(row.label)) pixelsPerUv = (0.7 * rowHeight) / Math.max(1, ...row.uv.map(Math.abs));
    context.strokeStyle = isBad(row, recording) ? "#a5b1bb" : INKS[row.chain % 2];
    context.beginPath();
    row.uv.forEach((uv, sample) => {
      if (uv === null) return;
      // A canvas counts downwards, so a positive voltage goes down.
      const point = [x(page.first_s + sample / page.sfreq), middles[index] + uv * pixelsPerUv];
      if (sample === 0 || row.uv[sample - 1] === null) context.moveTo(...point);
      else context.lineTo(...point);
    });
    context.stroke();
  });
}

function drawMarks({ context, height, x }, { page, recording }) {
  let freeFrom = 0;
  for (const mark of recording.marks) {
    if (mark.onset_s < page.start_s || mark.onset_s > page.start_s + PAGE_S) continue;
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
