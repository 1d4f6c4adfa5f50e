// Follows the worklist, and opens one recording at a time.

import { get, post } from "./api.js";
import { connect } from "./controls.js";
import { restoreDisplay } from "./display.js";
import { byId, say } from "./dom.js";
import { Session } from "./session.js";
import { chosenFiles, droppedFiles, upload } from "./uploads.js";
import { matching, showWorklist } from "./worklist.js";

const POLL_MS = 500;
let session = null;
let currentNumber = null;
let failedStamp = null; // of a recording that could not be opened. It is tried again when it changes
let rows = [];
let hasQuit = false;

function showInstead(title, text) {
  if (session) session.isOpen = false;
  session = null;
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
  byId("empty-title").textContent = title;
  byId("empty-text").textContent = text;
  showViewer(false);
}

function showViewer(isShown) {
  for (const id of ["viewer", "panel", "of-recording"]) byId(id).hidden = !isShown;
  byId("empty").hidden = isShown;
}

function showFailure({ name, stamp }, error) {
  showInstead("This recording cannot be opened", `${name}: ${error.message}`);
  failedStamp = stamp;
}

async function open(row, startS) {
  currentNumber = row.number;
  failedStamp = null;
  showWorklist(rows, currentNumber, open);
  showInstead("Opening…", row.name);
  byId("title").textContent = row.name;
  byId("time").textContent = "";
  byId("cursor").hidden = true;
  byId("traces").width = byId("overview").width = 0; // never another recording's traces
  let recording;
  try {
    recording = await get(`recordings/${row.number}`);
  } catch (error) {
    if (row.number === currentNumber) showFailure(row, error);
    return;
  }
  if (row.number !== currentNumber) return;
  if (session) session.isOpen = false;
  session = new Session(recording);
  showViewer(true);
  byId("traces").focus({ focusVisible: false });
  await session.start(startS);
}

// After a reload, that is the page that was being read.
function openFirst() {
  const place = JSON.parse(sessionStorage.getItem("place"));
  const row = rows.find(({ name }) => name === place?.name);
  return row ? open(row, place.startS) : open(rows[0]);
}

async function openNext() {
  const finished = session;
  if (!(await finished.change({ is_read: true }))) return;
  rows = await get("recordings");
  const next = matching(rows).find((row) => !row.is_read && row.number !== finished.recording.number && row.is_readable);
  if (next) return open(next);
  say("There is no other unread recording that can be opened.", 4);
}

// A row's stamp also changes with another tab's marks, and with the file itself.
async function followWorklist() {
  if (hasQuit) return;
  try {
    rows = await get("recordings");
    showWorklist(rows, currentNumber, open);
    const row = rows.find(({ number }) => number === currentNumber), followed = session;
    if (currentNumber === null && rows.length) openFirst();
    else if (failedStamp !== null && failedStamp !== row.stamp) open(row);
    else if (followed && followed.recording.stamp !== row.stamp) {
      await followed.refresh().catch((error) => followed === session && showFailure(row, error));
    }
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

function connectWorklist() {
  byId("search").oninput = byId("unread-only").onchange = () => showWorklist(rows, currentNumber, open);
  byId("next").onclick = openNext;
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
connect(() => session);
connectWorklist();
connectFiles();
restoreDisplay().finally(followWorklist);
