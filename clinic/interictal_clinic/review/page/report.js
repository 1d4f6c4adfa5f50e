// The report's first page, which the reader edits and signs. The impression is only ever the reader's.

import { request } from "./api.js";
import { byId, element, say } from "./dom.js";

let editors = new Map(); // by heading. They are kept while the dialog is open, so that no typing is lost

export function openReport(session) {
  const now = new Date();
  editors = new Map();
  byId("report-parts").replaceChildren();
  byId("signer").value ||= localStorage.getItem("signer") ?? "";
  byId("signed-on").value = new Date(now - 60000 * now.getTimezoneOffset()).toISOString().slice(0, 10);
  byId("report").showModal();
  showReport(session);
  if (session.recording.out_of_date) session.scoreAgain();
}

export function showReport(session) {
  if (!byId("report").open) return;
  const { report, busy } = session.recording;
  byId("report-status").textContent = report && !busy ? report.status : "The recording is being scored…";
  byId("report-status").dataset.state = report && !busy ? report.state : "draft";
  byId("report-parts").hidden = !report;
  byId("sign").disabled = byId("copy-report").disabled = !report || busy;
  for (const part of report?.parts ?? []) {
    if (!editors.has(part.heading)) editors.set(part.heading, addEditor(session, part.heading));
    editors.get(part.heading).show(part);
  }
}

function addEditor(session, heading) {
  const id = `part-${editors.size}`, text = element("textarea", { id, rows: 2 });
  const remark = element("p", { class: "outdated" });
  const reset = element("button", { onclick: () => write(null) }, "Go back to the draft");
  let isUnsaved = false, latest = null;
  async function write(value) {
    const typed = text.value;
    if (!(await session.change({ write: { heading, text: value } }))) return;
    isUnsaved = text.value !== typed;
    show(latest);
  }
  function show(part) {
    latest = part;
    if (!isUnsaved) text.value = part.text;
    const remarks = [
      part.is_outdated && `Since you wrote this, the draft has changed to: ${part.draft}`,
      part.signed !== null && `As signed: ${part.signed}`,
    ];
    remark.textContent = remarks.filter(Boolean).join("\n");
    remark.hidden = !remark.textContent;
    reset.hidden = heading === "Impression" || part.text === part.draft;
  }
  text.oninput = () => (isUnsaved = true);
  text.onchange = () => write(text.value);
  byId("report-parts").append(element("label", { for: id }, heading), element("div", {}, text, remark, reset));
  return { show, text };
}

export async function sign(session) {
  const texts = Object.fromEntries([...editors].map(([heading, { text }]) => [heading, text.value.trim()]));
  localStorage.setItem("signer", byId("signer").value);
  await session.change({ sign: { name: byId("signer").value, date: byId("signed-on").value, texts } });
}

export async function copyReport(session) {
  await session.refresh(); // after whatever is still being saved
  await navigator.clipboard.writeText(await (await request(`${session.path}/download/text`)).text());
  say("The report is copied.", 3);
}
