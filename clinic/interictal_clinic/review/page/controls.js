// Connects the keys, the pointer and the controls to the open recording. `current` gives its session.

import { download } from "./api.js";
import { fold, pageS, saveMontage, wasFolded } from "./display.js";
import { byId, say, secondsIn } from "./dom.js";
import { showAnnotations, showTab, TABS } from "./panel.js";
import { copyReport, openReport, sign } from "./report.js";
import { LEFT, timeAt, timesOf } from "./traces.js";
import { isOnFindings, trendTimeAt } from "./trends.js";

const WHEEL_PIXELS_A_PAGE = 500;

export function connect(current) {
  connectKeys(current);
  connectTraces(current);
  connectTrends(current);
  connectDisplay(current);
  connectPanel(current);
  connectReport(current);
}

function stepSelect(id, step, wraps) {
  const select = byId(id), count = select.options.length, index = select.selectedIndex + step;
  select.selectedIndex = wraps ? index % count : Math.min(Math.max(index, 0), count - 1);
  select.dispatchEvent(new Event("change"));
}

const turn = (direction) => (session, event) => session.turnTo(session.startS + direction * (event.shiftKey ? 1 : pageS()));

const KEYS = {
  arrowleft: turn(-1),
  arrowright: turn(1),
  pageup: turn(-1),
  pagedown: turn(1),
  " ": (session) => session.togglePlaying(),
  home: (session) => session.turnTo(0),
  end: (session) => session.turnTo(Infinity),
  g: () => byId("go-to").focus(),
  arrowup: () => stepSelect("gain", -1),
  arrowdown: () => stepSelect("gain", 1),
  "+": () => stepSelect("page-length", -1),
  "-": () => stepSelect("page-length", 1),
  m: () => stepSelect("montage", 1, true),
  f: () => {
    const areFolded = wasFolded("worklist") && wasFolded("panel");
    for (const name of ["worklist", "panel"]) fold(name, !areFolded);
  },
  n: (session) => session.nextFinding(1),
  p: (session) => session.nextFinding(-1),
  y: (session) => session.decideOnShown("accepted"),
  x: (session) => session.decideOnShown("dismissed"),
  e: (session) => session.markSpan("eyes closed"),
  a: (session) => session.markSpan("artefact"),
  s: (session) => session.markSpan("seizure"),
  k: (session) => session.markSpan("spike"),
  escape: (session) => [session.clear(), session.goTo(null)],
};

function connectKeys(current) {
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase(), { target } = event;
    const turnsPage = ["arrowleft", "arrowright", "pageup", "pagedown"].includes(key);
    const isTyping = target.matches("input:not([type=checkbox])") || (target.matches("select") && !turnsPage);
    const isPressing = key === " " && target.matches("button, input, summary");
    if (!current() || isTyping || isPressing || document.querySelector("dialog[open]")) return;
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, key)) return;
    event.preventDefault();
    KEYS[key](current(), event);
  });
}

function connectTraces(current) {
  const canvas = byId("traces");
  let label = null, anchorS = 0, wheeled = 0;
  canvas.onpointerdown = (event) => {
    const session = current(), { layout } = session;
    if (!layout) return;
    if (event.offsetX < LEFT - 4) return byId("show-channels").click();
    const distances = layout.middles.map((middle) => Math.abs(middle - event.offsetY));
    label = layout.rows[distances.indexOf(Math.min(...distances))]?.label;
    // With Shift, a selection grows across pages.
    anchorS = event.shiftKey && session.selection ? session.selection[0] : timeAt(canvas, event.offsetX, session.page);
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove(event);
  };
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    const session = current(), timeS = timeAt(canvas, event.offsetX, session.page), lengthS = Math.abs(timeS - anchorS);
    const isDrag = lengthS > session.page.page_s / 500;
    const span = lengthS >= 0.1 && isDrag ? [Math.min(anchorS, timeS), Math.max(anchorS, timeS)] : null;
    session.select(span, { label, timeS, fromS: isDrag ? anchorS : undefined });
    if (lengthS >= 1) showTab("marking"); // a shorter drag is more likely to be a measurement
  };
  canvas.onpointerup = () => current().loadMap();
  canvas.onwheel = (event) => {
    if (event.ctrlKey) return;
    event.preventDefault();
    const pixels = (event.deltaY || event.deltaX) * (event.deltaMode ? 33 : 1);
    wheeled += (pageS() * pixels) / WHEEL_PIXELS_A_PAGE;
    const seconds = Math.trunc(wheeled);
    wheeled -= seconds;
    if (seconds) current().turnTo(current().startS + seconds);
  };
  new ResizeObserver(() => current()?.draw()).observe(canvas);
}

function connectTrends(current) {
  const canvas = byId("overview");
  const timeOf = (event) => trendTimeAt(canvas, event.offsetX, current().recording.end_s);
  canvas.onpointerdown = (event) => {
    const session = current(), seconds = timeOf(event), nearS = session.recording.end_s / 200;
    for (const finding of isOnFindings(canvas, event.offsetY) ? session.findings : []) {
      const example = timesOf(finding).findIndex(([fromS, toS]) => seconds > fromS - nearS && seconds < toS + nearS);
      if (example >= 0) return session.goTo(finding, example);
    }
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove(event);
  };
  canvas.onpointermove = (event) => {
    if (canvas.hasPointerCapture(event.pointerId)) current().turnTo(Math.round(timeOf(event) - pageS() / 2));
  };
}

function connectDisplay(current) {
  for (const id of ["montage", "page-length", "high-pass", "low-pass", "notch"]) {
    byId(id).onchange = () => current().turnTo(current().startS);
  }
  byId("gain").onchange = () => current().draw();
  byId("back").onclick = (event) => KEYS.arrowleft(current(), event);
  byId("forward").onclick = (event) => KEYS.arrowright(current(), event);
  byId("play").onclick = () => current().togglePlaying();
  byId("go-to").onkeydown = ({ key, target }) => {
    if (key !== "Enter" && key !== "Escape") return;
    const seconds = secondsIn(target.value);
    if (key === "Enter" && Number.isNaN(seconds)) return say("Type a time from the start, such as 0:12:30, or seconds.", 4);
    if (key === "Enter") current().turnTo(Math.floor(seconds));
    target.value = "";
    byId("traces").focus({ focusVisible: false });
  };
  byId("show-channels").onclick = () => current().channels.showDialog(current().page?.rows ?? [], () => current().draw());
  byId("save-montage").onclick = () => saveMontage(byId("own-pairs").value.trim().split("\n").map((line) => line.replaceAll(/\s/g, "")));
  byId("delete-montage").onclick = () => saveMontage([]);
  for (const name of ["worklist", "panel", "trends"]) {
    fold(name, wasFolded(name));
    byId(`toggle-${name}`).onclick = () => [fold(name), current()?.draw()];
  }
  byId("show-keys").onclick = () => byId("keys").showModal();
}

function connectPanel(current) {
  for (const id of TABS) byId(`show-${id}`).onclick = () => showTab(id);
  byId("score").onclick = () => [showTab("results"), current().scoreAgain()];
  byId("read").onclick = () => current().change({ is_read: byId("read").ariaPressed !== "true" });
  byId("annotation-search").oninput = () => showAnnotations(current().recording, current());
  byId("age").onchange = ({ target }) => {
    current().change({ age: { years: target.value === "" ? null : Math.floor(target.valueAsNumber) } });
  };
  byId("from").onchange = byId("to").onchange = () => {
    current().selection = [Number(byId("from").value), Number(byId("to").value)];
    current().draw();
  };
  for (const button of document.querySelectorAll("[data-span]")) button.onclick = () => current().markSpan(button.dataset.span);
}

function connectReport(current) {
  byId("write").onclick = () => openReport(current());
  byId("sign").onclick = () => sign(current());
  byId("copy-report").onclick = () => copyReport(current());
  for (const button of document.querySelectorAll("[data-download]")) {
    button.onclick = async () => {
      const session = current();
      say("Preparing the download…", 600);
      await session.refresh(); // after whatever is still being saved
      await download(`${session.path}/download/${button.dataset.download}`);
      say("");
    };
  }
}
