// Runs the monitor beside the page, so that the page never freezes. It answers each message in turn.

import * as ort from "./node_modules/onnxruntime-web/dist/ort.wasm.min.mjs";
import { Graph, decoded } from "./graph.js";
import { Monitor } from "./monitor.js";

ort.env.wasm.numThreads = 1;

let screen, background, monitor;

async function load(name) {
  const files = await Promise.all([`${name}.onnx`, `${name}.vectors.json`].map((file) => fetch(file)));
  if (!files.every((file) => file.ok)) {
    throw new Error(`${name}.onnx and its vectors are not beside this page. docs/onnx.md says how to export them.`);
  }
  const graph = await Graph.open(ort, new Uint8Array(await files[0].arrayBuffer()), await files[1].json());
  await graph.prove();
  return graph;
}

const requests = {
  async load() {
    screen = await load("screen");
    background = await load("background");
    const { shape, eeg_uv } = screen.about.cases.find(({ name }) => name === "findings");
    return { screen: screen.about.metadata, background: background.about.metadata, shape, simulated: decoded(eeg_uv) };
  },
  begin: (ageYears) => void (monitor = new Monitor(screen, background, ageYears)),
  push: (uv) => monitor.push(uv),
  finish: () => monitor.finish(),
};

onmessage = async ({ data: { request, value }, ports: [reply] }) => {
  try {
    reply.postMessage({ value: await requests[request](value) });
  } catch (error) {
    reply.postMessage({ error: error.message ?? String(error) });
  }
};
