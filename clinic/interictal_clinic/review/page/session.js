// The recording that is open: what is shown of it, and what the reader does to it.

import { get, post } from "./api.js";
import { showCursor } from "./cursor.js";
import { Channels, pageS, restore, uvPerMm, viewFrom, wasFolded } from "./display.js";
import { byId, clock, say } from "./dom.js";
import { keyOf, showPanel, showTab } from "./panel.js";
import { Pages, withView } from "./pages.js";
import { showReport } from "./report.js";
import { drawTraces, highlightedRows, timesOf } from "./traces.js";
import { drawTrends, withPictures } from "./trends.js";

const SIDES = { left: " on the left", right: " on the right", both: " on both sides", undetermined: ", side unclear" };
const FINDING_KINDS = ["spike", "seizure", "periodic", "rhythmic"];

export class Session {
  page = null;
  layout = null; // where the rows were drawn
  trends = null;
  finding = null;
  selection = null;
  cursor = null; // a row's label, a time, and the time that a drag started from
  map = null;
  startS = 0;
  isOpen = true; // late answers for a recording that was left must not be drawn over another's
  isPlaying = false;
  #example = 0;
  #isLoading = false;
  #wantsAnotherPage = false;
  #queue = Promise.resolve();

  constructor(recording) {
    this.recording = recording;
    this.path = `recordings/${recording.number}`;
    this.pages = new Pages(this.path);
    this.channels = new Channels(recording.name);
  }

  async start(startS) {
    restore("montage"); // the recording before may not have been able to give it
    byId("side").value = "undetermined";
    byId("play").ariaPressed = false;
    showTab("results");
    this.#show();
    const first = this.findings.find((finding) => finding.verdict !== "dismissed");
    await (startS === undefined && first ? this.goTo(first) : this.turnTo(startS ?? 0));
    await this.#loadTrends();
  }

  get findings() {
    return this.recording.results?.findings ?? [];
  }

  #show() {
    showPanel(this.recording, this.finding, this);
    showReport(this);
  }

  async #loadTrends() {
    const { version, results } = this.recording;
    const trends = results?.states ? await get(`${this.path}/overview`) : null;
    this.trends = trends && version === this.recording.version ? withPictures(trends) : null;
    this.draw();
  }

  // Requests about the review go one after another, so that an old answer never follows a new one.
  #update(send) {
    const updated = this.#queue.then(send).then((recording) => this.#take(recording));
    this.#queue = updated.catch(() => {});
    return updated;
  }

  #take(recording) {
    const before = this.recording, differs = (of) => JSON.stringify(of(before)) !== JSON.stringify(of(recording));
    this.recording = recording;
    this.finding = this.findings.find((one) => keyOf(one) === keyOf(this.finding)) ?? null;
    if (!this.isOpen) return;
    if (differs((all) => all)) this.#show();
    if (differs((all) => all.version)) this.trends = this.cursor = this.map = null;
    if (differs((all) => [all.version, all.times_scored])) this.#loadTrends();
    if (differs((all) => [all.version, all.review.bad_electrodes])) {
      this.pages.forget();
      this.turnTo(this.startS);
    }
    this.draw();
  }

  refresh() {
    return this.#update(() => get(this.path));
  }

  scoreAgain() {
    return this.#update(() => post(`${this.path}/score`));
  }

  async change(change) {
    const of = this.recording.fingerprint;
    try {
      await this.#update(() => post(`${this.path}/review`, { of, ...change }));
    } catch (error) {
      if (this.isOpen) showPanel(this.recording, this.finding, this);
      say(`Not saved: ${error.message}`);
      return false;
    }
    return true;
  }

  decide(finding, verdict) {
    const { kind, side, electrodes, onset_s, duration_s } = finding;
    const decision = { verdict, kind, side, electrodes, onset_s, duration_s };
    return this.change(finding.verdict === verdict ? { undecide: decision } : { decide: decision });
  }

  // A key decides only on what the reader can see.
  decideOnShown(verdict) {
    const { finding, page } = this;
    const isShown = ([from, to]) => from < page.start_s + page.page_s && to > page.start_s;
    if (finding && page && finding.source !== "reader" && timesOf(finding).some(isShown)) return this.decide(finding, verdict);
    say("No finding of the screen is chosen on this page. N goes to the next one.", 4);
  }

  // A group of marked spikes loses the one that was shown last.
  removeMarked(finding) {
    const isSpikes = finding.kind === "sharp-transient";
    const example = keyOf(finding) === keyOf(this.finding) ? this.#example : 0;
    const [onsetS] = timesOf(finding)[example] ?? timesOf(finding)[0];
    const isIt = (span) => span.kind === (isSpikes ? "spike" : finding.kind) && span.side === finding.side;
    return this.change({ remove_span: this.recording.review.spans.find((span) => isIt(span) && Math.abs(span.onset_s - onsetS) < 0.005) });
  }

  async markSpan(kind) {
    const time = this.#timeToMark(kind);
    if (!time) return say("Click the spike's peak in the traces first.", 4);
    const isFinding = FINDING_KINDS.includes(kind);
    const side = isFinding || kind === "note" ? byId("side").value : "undetermined";
    const text = kind === "note" ? byId("note").value : "";
    if (!(await this.change({ add_span: { kind, ...time, side, text } }))) return;
    say(`Marked at ${clock(time.onset_s)}: ${kind}${isFinding ? `${SIDES[side]}. It is listed with the findings` : ""}.`, 4);
    if (kind === "note") byId("note").value = "";
    this.clear();
  }

  #timeToMark(kind) {
    const rounded = (seconds) => Math.floor(100 * seconds + 1e-6) / 100;
    let span = this.selection ?? [this.startS, this.startS + pageS()];
    if (!this.selection && ["spike", "note"].includes(kind) && this.cursor) {
      span = [Math.max(this.cursor.timeS - 0.1, 0), this.cursor.timeS + 0.3];
    } else if (!this.selection && kind === "spike") {
      return null;
    }
    const onset_s = rounded(span[0]);
    return { onset_s, duration_s: rounded(Math.min(span[1], this.recording.end_s) - onset_s) };
  }

  select(span, cursor = null) {
    this.selection = span;
    this.cursor = cursor;
    this.map = null;
    this.showSelection();
    this.draw();
  }

  clear() {
    this.select(null);
  }

  async loadMap() {
    const { cursor } = this;
    const map = cursor && (await get(withView(`${this.path}/map`, viewFrom(cursor.timeS))));
    if (cursor === this.cursor) this.map = map;
    this.draw();
  }

  showSelection() {
    const [from, to] = this.selection ?? [this.startS, this.startS + pageS()];
    byId("from").value = from.toFixed(1);
    byId("to").value = Math.min(to, this.recording.end_s).toFixed(1);
  }

  goTo(finding, example = 0) {
    this.finding = finding;
    this.#example = example;
    this.isPlaying = false;
    showTab("results");
    showPanel(this.recording, finding, this);
    document.querySelector("#findings .current")?.scrollIntoView({ block: "nearest" });
    if (!finding) return this.draw();
    if (finding.examples_s.length) return this.turnTo(Math.round(finding.examples_s[example] - pageS() / 2));
    return this.turnTo(Math.floor(finding.onset_s - (finding.duration_s === pageS() ? 0 : 2)));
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

  get #lastStartS() {
    return Math.max(0, Math.ceil(this.recording.end_s - pageS()));
  }

  turnTo(seconds) {
    this.startS = Math.max(0, Math.min(seconds, this.#lastStartS));
    if (this.cursor) this.cursor = this.map = null;
    this.showSelection();
    return this.loadPage();
  }

  // No page is skipped: the next is asked for only when this one has been shown for its time.
  async togglePlaying() {
    const run = (this.isPlaying = this.isPlaying ? false : {});
    byId("play").ariaPressed = Boolean(run);
    while (run && this.isPlaying === run && this.isOpen && this.startS < this.#lastStartS) {
      await this.turnTo(this.startS + pageS());
      await new Promise((resolve) => setTimeout(resolve, 1000 / Number(byId("speed").value)));
    }
    if (this.isPlaying === run) this.isPlaying = false;
    if (this.isOpen) byId("play").ariaPressed = Boolean(this.isPlaying);
  }

  // While a key is held down, only the latest page is asked for.
  async loadPage() {
    this.#wantsAnotherPage = true;
    if (this.#isLoading) return;
    this.#isLoading = true;
    try {
      while (this.#wantsAnotherPage && this.isOpen) {
        this.#wantsAnotherPage = false;
        const view = viewFrom(this.startS);
        this.page = await this.pages.fetch(view);
        if (!this.isOpen) return;
        if (this.page.version !== this.recording.version) await this.refresh();
        if (this.page.montage !== view.montage) {
          byId("montage").value = this.page.montage;
          say("This recording's channels cannot give that montage, so they are shown as recorded.", 4);
        }
        sessionStorage.setItem("place", JSON.stringify({ name: this.recording.name, startS: view.start_s }));
        this.draw();
      }
      this.pages.fetchAhead(viewFrom(Math.min(this.startS + pageS(), this.#lastStartS)));
    } finally {
      this.#isLoading = false;
    }
  }

  draw() {
    if (!this.isOpen || !this.page) return;
    const { recording, finding, selection, cursor, channels } = this;
    // The traces of a file that has grown still hold. Another file's never stand beside these results.
    const isOfThisFile = this.page.version === recording.version || !recording.results?.states;
    const rows = isOfThisFile ? this.page.rows.filter((row) => !channels.hidden.has(row.label)) : [];
    const page = { ...this.page, rows }, hidden = this.page.rows.filter((row) => channels.hidden.has(row.label)).length;
    drawTrends(byId("overview"), recording, wasFolded("trends") ? undefined : this.trends, page);
    this.layout = drawTraces(byId("traces"), { page, recording, finding, selection, cursor, gains: channels.gains, uvPerMm: uvPerMm() });
    showCursor(page, cursor, this.map);
    byId("show-channels").textContent = hidden ? `${hidden} hidden` : "Channels";
    byId("time").textContent = `${clock(page.start_s)} of ${clock(recording.end_s)}`;
    const labels = (some) => some.map((row) => row.label).join(", ") || "none";
    byId("traces").ariaLabel =
      `${page.page_s} seconds of EEG from ${clock(page.start_s)}. Channels: ${labels(rows)}. ` +
      `Drawn smaller: ${labels(rows.filter((_, index) => this.layout.gains[index] < 1))}. ` +
      `Highlighted: ${labels(highlightedRows(page, finding))}.`;
  }
}
