// Connects the controls, the keys and the pointer to the open recording, and follows the worklist.

import { download, get, post } from "./api.js";
import { byId, say } from "./dom.js";
import { isOnFindings, overviewTimeAt } from "./overview.js";
import { showTab } from "./panel.js";
import { Session } from "./session.js";
import { PAGE_S, timeAt } from "./traces.js";
import { chosenFiles, droppedFiles, upload } from "./uploads.js";
import { showWorklist } from "./worklist.js";

const POLL_MS = 500;
let session = null;
let currentNumber = null;
let rows = [];
let hasQuit = false;

function showInstead(title, text) {
  if (session) session.isOpen = false;
  session = null;
  byId("empty-title").textContent = title;
  byId("empty-text").textContent = text;
  showViewer(false);
}

function showViewer(isShown) {
  for (const id of ["viewer", "panel", "downloads"]) byId(id).hidden = !isShown;
  byId("empty").hidden = isShown;
}

async function open({ number, name }) {
  currentNumber = number;
  showWorklist(rows, currentNumber, open);
  showInstead("Opening…", name);
  byId("title").textContent = name;
  byId("time").textContent = "";
  byId("traces").width = byId("overview").width = 0; // never another recording's traces
  let recording;
  try {
    recording = await get(`recordings/${number}`);
  } catch (error) {
    if (number === currentNumber) showInstead("This recording cannot be opened", `${name}: ${error.message}`);
    return;
  }
  if (number !== currentNumber) return;
  if (session) session.isOpen = false;
  session = new Session(recording);
  showViewer(true);
  session.showSelection();
  byId("traces").focus({ focusVisible: false });
  await session.start();
}

async function followWorklist() {
  if (hasQuit) return;
  try {
    rows = await get("recordings");
    showWorklist(rows, currentNumber, open);
    if (currentNumber === null && rows.length) open(rows[0]);
    if (session?.recording.busy) await session.refresh();
  } catch (error) {
    if (!hasQuit) say(error.message);
  }
  setTimeout(followWorklist, POLL_MS);
}

async function openFiles(files) {
  if (!files.length) return;
  const first = await upload(files);
  rows = await get("recordings");
  await open(rows.find((row) => row.number === first));
}

function stepSelect(id, step, wraps) {
  const select = byId(id), count = select.options.length, index = select.selectedIndex + step;
  select.selectedIndex = wraps ? index % count : Math.min(Math.max(index, 0), count - 1);
  select.dispatchEvent(new Event("change"));
}

const KEYS = {
  arrowleft: (event) => session.turnTo(session.startS - (event.shiftKey ? 1 : PAGE_S)),
  arrowright: (event) => session.turnTo(session.startS + (event.shiftKey ? 1 : PAGE_S)),
  arrowup: () => stepSelect("gain", -1),
  arrowdown: () => stepSelect("gain", 1),
  home: () => session.turnTo(0),
  end: () => session.turnTo(Infinity),
  m: () => stepSelect("montage", 1, true),
  n: () => session.nextFinding(1),
  p: () => session.nextFinding(-1),
  y: () => session.finding && session.decide(session.finding, "accepted"),
  x: () => session.finding && session.decide(session.finding, "dismissed"),
  e: () => session.markSpan("eyes closed"),
  a: () => session.markSpan("artefact"),
  s: () => session.markSpan("seizure"),
  escape: () => [session.select(null), session.goTo(null)],
};

function connectKeys() {
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const turnsPage = key === "arrowleft" || key === "arrowright";
    const isTyping = event.target.matches("input[type=number]") || (event.target.matches("select") && !turnsPage);
    if (!session || isTyping || byId("keys").open || event.ctrlKey || event.metaKey || event.altKey) return;
    if (!Object.hasOwn(KEYS, key)) return;
    event.preventDefault();
    KEYS[key](event);
  });
}

function connectPointer() {
  const traces = byId("traces"), overview = byId("overview");
  let anchorS = 0;
  const timeOf = (event) => timeAt(traces, event.offsetX, session.startS);
  traces.onpointerdown = (event) => {
    traces.setPointerCapture(event.pointerId);
    // With Shift, a selection grows across pages.
    anchorS = event.shiftKey && session.selection ? session.selection[0] : timeOf(event);
    traces.onpointermove(event);
  };
  traces.onpointermove = (event) => {
    if (!traces.hasPointerCapture(event.pointerId)) return;
    const span = [anchorS, timeOf(event)].sort((a, b) => a - b);
    session.select(span[1] - span[0] >= 0.1 ? span : null);
  };
  overview.onpointerdown = (event) => {
    const endS = session.recording.end_s, seconds = overviewTimeAt(overview, event.offsetX, endS);
    const nearS = endS / 200;
    const isHit = (one) => seconds > one.onset_s - nearS && seconds < one.onset_s + one.duration_s + nearS;
    const finding = isOnFindings(event.offsetY) && session.findings.find(isHit);
    if (finding) return session.goTo(finding);
    overview.setPointerCapture(event.pointerId);
    overview.onpointermove(event);
  };
  overview.onpointermove = (event) => {
    if (!overview.hasPointerCapture(event.pointerId)) return;
    session.turnTo(Math.round(overviewTimeAt(overview, event.offsetX, session.recording.end_s) - PAGE_S / 2));
  };
  new ResizeObserver(() => session?.draw()).observe(traces);
}

function connectControls() {
  for (const id of ["montage", "high-pass", "low-pass", "notch"]) byId(id).onchange = () => session.loadPage();
  for (const id of ["results", "marking"]) byId(`show-${id}`).onclick = () => showTab(id);
  byId("gain").onchange = () => session.draw();
  byId("back").onclick = KEYS.arrowleft;
  byId("forward").onclick = KEYS.arrowright;
  byId("score").onclick = () => session.scoreAgain();
  byId("age").onchange = ({ target }) => {
    session.change({ age: { years: target.value === "" ? null : Math.floor(target.valueAsNumber) } });
  };
  byId("from").onchange = byId("to").onchange = () => {
    session.selection = [Number(byId("from").value), Number(byId("to").value)];
    session.draw();
  };
  for (const button of document.querySelectorAll("[data-span]")) {
    button.onclick = () => session.markSpan(button.dataset.span);
  }
  for (const button of document.querySelectorAll("[data-download]")) {
    button.onclick = async () => {
      say("Preparing the download…", 600);
      await download(`${session.path}/download/${button.dataset.download}`);
      say("");
    };
  }
  byId("show-keys").onclick = () => byId("keys").showModal();
  byId("toggle-list").onclick = ({ target }) => {
    byId("worklist").hidden = !byId("worklist").hidden;
    target.ariaExpanded = !byId("worklist").hidden;
  };
  byId("quit").onclick = async () => {
    if (!confirm("Close Interictal? Its copies of dropped files, and their marks, are deleted.")) return;
    await post("quit");
    hasQuit = true;
    byId("worklist").hidden = true;
    showInstead("Interictal has closed", "You can close this tab.");
  };
}

function connectFiles() {
  for (const id of ["files", "folder"]) {
    byId(`open-${id}`).onclick = () => byId(id).click();
    byId(id).onchange = ({ target }) => openFiles(chosenFiles(target)).finally(() => (target.value = ""));
  }
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = async (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    await openFiles(await droppedFiles(event.dataTransfer));
  };
}

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message);
});
connectKeys();
connectPointer();
connectControls();
connectFiles();
followWorklist();
