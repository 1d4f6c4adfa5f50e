// Building the page. Text from a file only ever becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// Replace a list's items. The keyboard's focus stays on the control with the same data-key.
export function fill(parent, children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement.dataset.key : null;
  parent.replaceChildren(...children);
  for (const control of parent.querySelectorAll("[data-key]")) {
    if (control.dataset.key === focused) control.focus({ preventScroll: true });
  }
}

export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const twoDigits = (number) => String(number % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${twoDigits(Math.floor(whole / 60))}:${twoDigits(whole)}`;
}

// Such as 1:02:03, 2:03 or 123. NaN if it is none of those.
export function secondsIn(text) {
  if (!/^\d+(:\d+){0,2}(\.\d+)?$/.test(text.trim())) return NaN;
  return text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

export const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0;

let messageTimer;

// As a popover, so that it also shows over a dialog.
export function say(text, seconds = 8) {
  const message = byId("message");
  message.textContent = text;
  message.togglePopover?.(false);
  message.togglePopover?.(text !== "");
  clearTimeout(messageTimer);
  if (text) messageTimer = setTimeout(() => say(""), 1000 * seconds);
}

// A cleared drawing context in CSS pixels, as sharp as the screen allows.
export function freshContext(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  return { context, width, height };
}
