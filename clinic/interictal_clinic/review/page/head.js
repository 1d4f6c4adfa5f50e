// The voltage over the head, nose up. Between the electrodes it is only interpolated.

import { freshContext } from "./dom.js";

const EDGE = 1.15, PIXELS = 48;
const NEGATIVE = [24, 84, 170], POSITIVE = [200, 84, 10];

// `places` have x to the right and y to the front. An electrode whose voltage is null is left out.
export function drawHead(canvas, places, uv) {
  const { context, width } = freshContext(canvas);
  const known = places.map(([x, y], index) => ({ x, y, uv: uv[index] })).filter((one) => one.uv !== null);
  if (!known.length) return;
  const radius = width / 2 - 6, middle = [width / 2, radius + 12];
  const largest = Math.max(1, ...known.map((one) => Math.abs(one.uv)));
  const at = ({ x, y }) => [middle[0] + (radius * x) / EDGE, middle[1] - (radius * y) / EDGE];

  context.beginPath();
  context.arc(...middle, radius, 0, 2 * Math.PI);
  context.save();
  context.clip();
  context.drawImage(field(known, largest), middle[0] - radius, middle[1] - radius, 2 * radius, 2 * radius);
  context.restore();
  context.moveTo(middle[0] - 8, 13);
  context.lineTo(middle[0], 3);
  context.lineTo(middle[0] + 8, 13);
  context.stroke();

  // The extremes carry their signs, so that it reads without colour.
  const byVoltage = known.toSorted((a, b) => a.uv - b.uv);
  Object.assign(context, { textAlign: "center", fillStyle: "#16222c" });
  for (const one of byVoltage.slice(1, -1)) context.fillRect(at(one)[0] - 1, at(one)[1] - 1, 2, 2);
  context.fillText(`± ${largest.toFixed(0)} µV from the average`, middle[0], 2 * radius + 24, width);
  context.fillText("L", 5, 16);
  context.fillText("R", width - 5, 16);
  context.font = "bold 16px system-ui, sans-serif";
  context.fillText("−", ...at(byVoltage[0]));
  context.fillText("+", ...at(byVoltage.at(-1)));
}

function field(known, largest) {
  const image = new ImageData(PIXELS, PIXELS), place = (pixel) => EDGE * ((2 * pixel + 1) / PIXELS - 1);
  for (let row = 0; row < PIXELS; row++) {
    for (let column = 0; column < PIXELS; column++) {
      let sum = 0, weights = 0;
      for (const { x, y, uv } of known) {
        const weight = 1 / (((x - place(column)) ** 2 + (y + place(row)) ** 2) ** 2 + 0.002);
        sum += weight * uv;
        weights += weight;
      }
      const share = sum / weights / largest, full = share < 0 ? NEGATIVE : POSITIVE;
      image.data.set([...full.map((value) => 255 + 0.85 * Math.abs(share) * (value - 255)), 255], 4 * (row * PIXELS + column));
    }
  }
  const picture = new OffscreenCanvas(PIXELS, PIXELS);
  picture.getContext("2d").putImageData(image, 0, 0);
  return picture;
}
