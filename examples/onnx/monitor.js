// The whole answer from two exported graphs, a second of EEG at a time. It knows nothing of pages
// or files, so it runs as it is in a worker, in Node or in Electron.

const STEP_S = 5; // the screen has a new page so often,
const FILTER_S = 4; // and its filters need this much more EEG before that page is final
const STANDING_EVERY_S = 60;
const STANDING_OF_S = 600; // the latest EEG that is kept for the standing

export class Monitor {
  /** `screen` and `background` are Graphs. `ageYears` is NaN if it is not known. */
  constructor(screen, background, ageYears) {
    const [ours, theirs] = [screen, background].map((graph) => graph.about.metadata);
    if (ours.channels !== theirs.channels || ours.sfreq_hz !== theirs.sfreq_hz) {
      throw new Error("The two graphs were exported for different channels or rates.");
    }
    if (!screen.defaults.earlier_pages || !background.defaults.use) {
      throw new Error("Export the screen and the background model with --all-inputs.");
    }
    this.sfreq = Number(ours.sfreq_hz);
    if (!Number.isInteger(this.sfreq)) throw new Error("This example needs a whole number of samples a second.");
    Object.assign(this, { screen, background, ageYears });
    this.channels = JSON.parse(ours.channels).length;
    this.names = Object.fromEntries(["kinds", "sides", "states"].map((key) => [key, ours[key].split(",")]));
    this.seconds = []; // the latest
    this.nowS = 0;
    this.pages = screen.defaults.earlier_pages;
    this.keepFromS = 0;
    this.answer = { findings: [], states: [], judged: [], secondsJudged: 0, standing: null };
  }

  /** `uv` is a second of microvolts, one sample of each channel after another. NaN is a lost one. */
  async push(uv) {
    if (uv.length !== this.sfreq * this.channels) {
      throw new Error(`A second has ${this.sfreq} samples of ${this.channels} channels.`);
    }
    this.seconds.push(uv);
    this.nowS += 1;
    if (this.seconds.length > STANDING_OF_S) this.seconds.shift();
    if (this.nowS % STEP_S === FILTER_S) await this.#screen();
    if (this.nowS % STANDING_EVERY_S === 0) await this.#stand();
    return { ...this.answer, nowS: this.nowS };
  }

  /** The answer for all that was pushed, with the last seconds too. */
  async finish() {
    if (this.nowS > 0) {
      await this.#screen();
      await this.#stand();
    }
    return { ...this.answer, nowS: this.nowS };
  }

  async #screen() {
    const { screen, names } = this;
    const outputs = await screen.run({
      eeg_uv: this.#since(this.keepFromS),
      earlier_pages: this.pages,
      start_s: screen.tensor("float32", [this.keepFromS], []),
      age_years: screen.tensor("float32", [this.ageYears], []),
    });
    this.pages = outputs.pages;
    this.keepFromS = outputs.keep_from_s.data[0];
    Object.assign(this.answer, {
      findings: rowsOf(outputs.findings).map(([kind, side, onsetS, durationS, confidence]) => {
        return { kind: names.kinds[kind], side: names.sides[side], onsetS, durationS, confidence };
      }),
      states: rowsOf(outputs.states).map(([state, onsetS, durationS]) => {
        return { state: names.states[state], onsetS, durationS };
      }),
      judged: rowsOf(outputs.judged).map(([onsetS, durationS]) => ({ onsetS, durationS })),
      secondsJudged: outputs.seconds_judged.data[0],
      fit: rowsOf(outputs.fit),
    });
  }

  // Without enough fit time in the latest minutes, the earlier standing stays, with its own time.
  async #stand() {
    const fromS = this.nowS - this.seconds.length;
    const use = new Uint8Array(this.seconds.length * this.sfreq);
    const sampleAt = (timeS) => Math.max(Math.round((timeS - fromS) * this.sfreq), 0);
    for (const [onsetS, durationS] of this.answer.fit ?? []) {
      use.fill(1, sampleAt(onsetS), sampleAt(onsetS + durationS));
    }
    const outputs = await this.background.run({
      eeg_uv: this.#since(fromS),
      use: this.background.tensor("bool", use, [use.length]),
      age_years: this.background.tensor("float32", [this.ageYears], []),
    });
    const percentile = outputs.percentile.data[0];
    if (!Number.isNaN(percentile)) {
      this.answer.standing = { percentile, secondsUsed: outputs.seconds_used.data[0], fromS, toS: this.nowS };
    } else if (fromS === 0) {
      this.answer.standing = null; // the time behind it has turned out not to be fit
    }
  }

  #since(fromS) {
    const seconds = this.seconds.slice(fromS - (this.nowS - this.seconds.length));
    const samples = seconds.length * this.sfreq;
    const byChannel = new Float32Array(this.channels * samples);
    seconds.forEach((uv, second) => {
      for (let at = 0; at < uv.length; at++) {
        const sample = second * this.sfreq + Math.floor(at / this.channels);
        byChannel[(at % this.channels) * samples + sample] = uv[at];
      }
    });
    return this.screen.tensor("float32", byChannel, [this.channels, samples]);
  }
}

function rowsOf(tensor) {
  const [rows, width] = tensor.dims;
  return Array.from({ length: rows }, (_, row) => [...tensor.data.subarray(row * width, (row + 1) * width)]);
}
