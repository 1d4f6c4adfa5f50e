// How the traces are shown. The browser keeps the toolbar's settings, and Interictal the montages.

import { get, post } from "./api.js";
import { byId, element, fill } from "./dom.js";

const SETTINGS = ["montage", "gain", "page-length", "high-pass", "low-pass", "notch", "speed"];
const OWN = "own: ";
const GAINS = [0.125, 0.25, 0.5, 1, 2, 4];
let ownMontages = {};

export const pageS = () => Number(byId("page-length").value);
export const uvPerMm = () => Number(byId("gain").value);
const ownName = () => (byId("montage").value.startsWith(OWN) ? byId("montage").value.slice(OWN.length) : null);

// What the server needs to know.
export function viewFrom(startS) {
  return {
    start_s: startS,
    page_s: pageS(),
    montage: ownName() ? "own" : byId("montage").value,
    pairs: ownName() ? ownMontages[ownName()] : [],
    high_pass_hz: Number(byId("high-pass").value),
    low_pass_hz: Number(byId("low-pass").value),
    notch_hz: Number(byId("notch").value),
  };
}

export async function restoreDisplay() {
  for (const id of SETTINGS) byId(id).addEventListener("change", () => localStorage.setItem(id, byId(id).value));
  SETTINGS.forEach(restore);
  offer(await get("montages"));
}

function offer(montages) {
  ownMontages = montages;
  const builtIn = [...byId("montage").options].filter((option) => !option.value.startsWith(OWN));
  const own = Object.keys(montages).map((name) => element("option", { value: OWN + name }, name));
  byId("montage").replaceChildren(...builtIn, ...own);
  restore("montage");
}

// As the reader last chose it, or else as the page has it by default.
export function restore(id) {
  const options = [...byId(id).options], kept = localStorage.getItem(id);
  (options.find((option) => option.value === kept) ?? options.find((option) => option.defaultSelected)).selected = true;
}

// Without pairs, the montage is deleted.
export async function saveMontage(pairs) {
  const name = byId("own-name").value.trim();
  offer(await post("montages", { name, pairs }));
  byId("montage").value = Object.hasOwn(ownMontages, name) ? OWN + name : "banana";
  byId("montage").dispatchEvent(new Event("change"));
  byId("channels").close();
}

// Which rows of one recording are hidden, and the gains that the reader gave to others.
export class Channels {
  constructor(name) {
    this.key = `channels of ${name}`;
    const { hidden = [], gains = [] } = JSON.parse(sessionStorage.getItem(this.key)) ?? {};
    this.hidden = new Set(hidden);
    this.gains = new Map(gains);
  }

  #keep() {
    sessionStorage.setItem(this.key, JSON.stringify({ hidden: [...this.hidden], gains: [...this.gains] }));
  }

  showDialog(rows, onChange) {
    const changed = () => [this.#keep(), onChange()];
    fill(byId("channel-list"), rows.map(({ label }) => this.#item(label, changed)));
    const lines = rows
      .filter((row) => row.electrodes.length === 2 && !row.label.endsWith("-avg") && byId("montage").value !== "recorded")
      .map((row, index, all) => (index && row.chain !== all[index - 1].chain ? "\n" : "") + row.label);
    byId("own-name").value = ownName() ?? "";
    byId("own-pairs").value = (ownName() ? ownMontages[ownName()] : lines).join("\n");
    byId("channels").showModal();
  }

  #item(label, changed) {
    const box = element("input", { type: "checkbox" });
    box.checked = !this.hidden.has(label);
    box.onchange = () => [box.checked ? this.hidden.delete(label) : this.hidden.add(label), changed()];
    const options = GAINS.map((gain) => element("option", { value: gain }, gainText(gain)));
    const select = element("select", { "aria-label": `Gain of ${label}` }, element("option", { value: "" }, "auto"), ...options);
    select.value = this.gains.get(label) ?? "";
    select.onchange = () => [select.value ? this.gains.set(label, Number(select.value)) : this.gains.delete(label), changed()];
    return element("li", {}, element("label", {}, box, label), select);
  }
}

export const gainText = (gain) => (gain < 1 ? `÷${1 / gain}` : `×${gain}`);

// Fold a part of the page away, or bring it back. The browser keeps that too.
export function fold(name, isFolded = !wasFolded(name)) {
  localStorage.setItem(`folded ${name}`, isFolded);
  byId(`toggle-${name}`).ariaExpanded = !isFolded;
  document.body.classList.toggle(`without-${name}`, isFolded);
}

export const wasFolded = (name) => localStorage.getItem(`folded ${name}`) === "true";
