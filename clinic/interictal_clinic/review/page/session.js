// The recording that is open: what is shown of it, and what the reader does to it.

import { get, post } from "./api.js";
import { byId, clock, say } from "./dom.js";
import { drawOverview, spectrogramPictures } from "./overview.js";
import { keyOf, showPanel, showTab } from "./panel.js";
import { drawTraces, highlightedRows, PAGE_S } from "./traces.js";

export class Session {
  page = null;
  pictures = null;
  finding = null;
  selection = null;
  startS = 0;
  isOpen = true; // late answers for a recording that was left must not be drawn over another's
  #example = 0;
  #isLoading = false;
  #wantsAnotherPage = false;
  #queue = Promise.resolve();

  constructor(recording) {
    this.recording = recording;
    this.path = `recordings/${recording.number}`;
  }

  async start() {
    showTab("results");
    showPanel(this.recording, null, this);
    if (this.findings.length) await this.goTo(this.findings[0]);
    else await this.loadPage();
    this.pictures = spectrogramPictures(await get(`${this.path}/overview`));
    this.draw();
  }

  get findings() {
    return this.recording.results?.findings ?? [];
  }

  // Requests about the review go one after another, so that an old answer never follows a new one.
  #update(send) {
    const updated = this.#queue.then(send).then((recording) => {
      const hasChanged = JSON.stringify(recording) !== JSON.stringify(this.recording);
      this.recording = recording;
      this.finding = this.findings.find((one) => keyOf(one) === keyOf(this.finding)) ?? null;
      if (this.isOpen && hasChanged) showPanel(recording, this.finding, this);
      this.draw();
    });
    this.#queue = updated.catch(() => {});
    return updated;
  }

  refresh() {
    return this.#update(() => get(this.path));
  }

  scoreAgain() {
    showTab("results");
    return this.#update(() => post(`${this.path}/score`));
  }

  async change(change) {
    try {
      await this.#update(() => post(`${this.path}/review`, change));
    } catch (error) {
      if (this.isOpen) showPanel(this.recording, this.finding, this);
      say(`Not saved: ${error.message}`);
      return false;
    }
    if (change.mark_bad || change.mark_good) await this.loadPage(); // the average has changed
    return true;
  }

  decide(finding, verdict) {
    const { kind, side, electrodes, onset_s, duration_s } = finding;
    const decision = { verdict, kind, side, electrodes, onset_s, duration_s };
    return this.change(finding.verdict === verdict ? { undecide: decision } : { decide: decision });
  }

  async markSpan(kind) {
    const tenths = (seconds) => Math.floor(10 * seconds + 1e-6) / 10;
    const [from, to] = this.selection ?? [this.startS, this.startS + PAGE_S];
    const onset_s = tenths(from), duration_s = tenths(Math.min(to, this.recording.end_s) - onset_s);
    if (!(await this.change({ add_span: { kind, onset_s, duration_s } }))) return;
    say(`Marked ${duration_s} s from ${clock(onset_s)} as ${kind}.`, 3);
    this.select(null);
  }

  select(span) {
    if (span) showTab("marking");
    this.selection = span;
    this.showSelection();
    this.draw();
  }

  showSelection() {
    const [from, to] = this.selection ?? [this.startS, this.startS + PAGE_S];
    byId("from").value = from.toFixed(1);
    byId("to").value = Math.min(to, this.recording.end_s).toFixed(1);
  }

  goTo(finding, example = 0) {
    this.finding = finding;
    this.#example = example;
    showTab("results");
    showPanel(this.recording, finding, this);
    document.querySelector("#findings .current")?.scrollIntoView({ block: "nearest" });
    if (!finding) return this.draw();
    if (finding.examples_s.length) return this.turnTo(Math.round(finding.examples_s[example] - PAGE_S / 2));
    return this.turnTo(Math.floor(finding.onset_s - (finding.duration_s === PAGE_S ? 0 : 2)));
  }

  nextExample(finding) {
    const isShown = keyOf(finding) === keyOf(this.finding);
    return this.goTo(finding, isShown ? (this.#example + 1) % finding.examples_s.length : 0);
  }

  nextFinding(step) {
    if (!this.findings.length) return;
    const index = this.findings.indexOf(this.finding);
    this.goTo(this.findings.at(index < 0 ? Math.min(step, 0) : (index + step) % this.findings.length));
  }

  turnTo(seconds) {
    this.startS = Math.max(0, Math.min(seconds, Math.ceil(this.recording.end_s - PAGE_S)));
    this.showSelection();
    return this.loadPage();
  }

  // While a key is held down, only the latest page is asked for.
  async loadPage() {
    this.#wantsAnotherPage = true;
    if (this.#isLoading) return;
    this.#isLoading = true;
    try {
      while (this.#wantsAnotherPage && this.isOpen) {
        this.#wantsAnotherPage = false;
        const view = {
          start_s: this.startS,
          montage: byId("montage").value,
          high_pass_hz: Number(byId("high-pass").value),
          low_pass_hz: Number(byId("low-pass").value),
          notch_hz: Number(byId("notch").value),
        };
        const page = await get(`${this.path}/traces?view=${encodeURIComponent(JSON.stringify(view))}`);
        this.page = { ...page, start_s: view.start_s };
        if (this.isOpen && page.montage !== view.montage) {
          byId("montage").value = page.montage;
          say("This recording's channels cannot give that montage, so they are shown as recorded.", 4);
        }
        this.draw();
      }
    } finally {
      this.#isLoading = false;
    }
  }

  draw() {
    if (!this.isOpen || !this.page) return;
    const { page, recording, finding, selection } = this;
    drawTraces(byId("traces"), { page, recording, finding, selection, uvPerMm: Number(byId("gain").value) });
    drawOverview(byId("overview"), recording, this.pictures, page.start_s);
    byId("time").textContent = `${clock(page.start_s)} of ${clock(recording.end_s)}`;
    const labels = (rows) => rows.map((row) => row.label).join(", ") || "none";
    byId("traces").ariaLabel =
      `Ten seconds of EEG from ${clock(page.start_s)}. Channels: ${labels(page.rows)}. ` +
      `Highlighted: ${labels(highlightedRows(page, finding))}.`;
  }
}
