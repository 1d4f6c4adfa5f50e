// Plays EEG to the monitor as an amplifier would, and shows its answer. Replace `secondsOf` by yours.

const UNUSUAL_ABOVE = 95;
const KINDS = {
  seizure: "seizure",
  periodic: "periodic discharges",
  rhythmic: "rhythmic delta",
  "sharp-transient": "sharp transients",
  suppression: "suppression",
  "focal-slowing": "focal slowing",
  slowing: "diffuse slowing",
  asymmetry: "asymmetry",
};
const SIDES = { left: "on the left", right: "on the right", both: "on both sides", undetermined: "of unclear side" };
const EPISODES = ["seizure", "periodic", "rhythmic"];

const element = (id) => document.getElementById(id);
const worker = new Worker("worker.js", { type: "module" });
worker.onerror = () => fail(new Error("onnxruntime-web could not be loaded. Run npm install in this folder."));

function ask(request, value) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ request, value }, [port2]);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.value));
  });
}

function fail(error) {
  element("error").textContent = error.message;
}

function clock(seconds) {
  return new Date(1000 * Math.floor(seconds)).toISOString().slice(11, 19);
}

function findingText({ kind, side, onsetS, durationS }) {
  const time = EPISODES.includes(kind) ? `from ${clock(onsetS)}, for ${Math.round(durationS)} s` : `see ${clock(onsetS)}`;
  return `Possible ${KINDS[kind]} ${SIDES[side]}; ${time}`;
}

function standingText({ standing, findings }) {
  if (!standing) return "Not ranked. That needs enough clean EEG of an adult who is awake with closed eyes.";
  const { percentile, secondsUsed, fromS, toS } = standing;
  const word = percentile > UNUSUAL_ABOVE ? "unusual" : "not unusual";
  const caution = findings.length ? " The findings come first: this measure assumes an EEG without any." : "";
  return `The background is ${word}: less typical than in ${percentile.toFixed(0)}% of healthy people, from ${secondsUsed} s between ${clock(fromS)} and ${clock(toS)}.${caution}`;
}

function show(answer) {
  const { nowS, findings, states, judged, secondsJudged } = answer;
  const latest = judged.at(-1);
  const isJudging = latest !== undefined && nowS - (latest.onsetS + latest.durationS) < 10;
  element("time").textContent = `${clock(nowS)}, of which ${secondsJudged} s were judged`;
  element("blind").hidden = isJudging;
  const lines = findings.map(findingText);
  if (!lines.length) lines.push(secondsJudged ? "No finding. That does not mean that the EEG is normal." : "Nothing has been judged.");
  element("findings").replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  element("findings").classList.toggle("found", findings.length > 0);
  element("state").textContent = isJudging ? states.at(-1).state : "unknown";
  element("standing").textContent = standingText(answer);
}

// `frames` holds one sample of each channel after another.
function* secondsOf(frames, values) {
  for (let at = 0; at + values <= frames.length; at += values) yield frames.slice(at, at + values);
}

async function play(name, frames, values) {
  element("controls").disabled = true;
  element("error").textContent = element("cost").textContent = "";
  element("source").textContent = name;
  await ask("begin", element("age").valueAsNumber);
  const began = performance.now();
  let busyMs = 0, longestMs = 0, seconds = 0;
  for (const uv of secondsOf(frames, values)) {
    const before = performance.now();
    show(await ask("push", uv));
    busyMs += performance.now() - before;
    longestMs = Math.max(longestMs, performance.now() - before);
    seconds += 1;
    if (!element("fast").checked) await new Promise((go) => setTimeout(go, began + 1000 * seconds - performance.now()));
  }
  show(await ask("finish"));
  element("cost").textContent = `Ended. It took ${(busyMs / Math.max(seconds, 1)).toFixed(1)} ms for each second of EEG, and ${longestMs.toFixed(0)} ms for the slowest.`;
}

async function start() {
  const { screen, background, shape: [channels, samples], simulated } = await ask("load");
  const values = channels * Number(screen.sfreq_hz);
  const run = (...what) => play(...what, values).catch(fail).finally(() => (element("controls").disabled = false));
  element("format").textContent = `float32 microvolts at ${Number(screen.sfreq_hz)} Hz, one sample of each channel after another: ${JSON.parse(screen.channels).join(", ")}.`;
  element("about").textContent = `${screen.limits} The screen was trained on ${screen.trained_on} The standing was trained on ${background.trained_on}`;
  element("simulated").onclick = () => run("Simulated EEG", simulated.map((_, at) => simulated[(at % channels) * samples + Math.floor(at / channels)]));
  element("file").onchange = async ({ target }) => {
    const bytes = await target.files[0].arrayBuffer();
    target.value = "";
    if (bytes.byteLength % (4 * channels)) return fail(new Error(`That file does not hold whole samples of ${channels} channels.`));
    run("Your file", new Float32Array(bytes));
  };
  element("source").textContent = "Both graphs passed their vectors here";
  element("controls").disabled = false;
}

start().catch(fail);
