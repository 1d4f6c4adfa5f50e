// Run an exported graph on its vectors, with onnxruntime-web alone: node check.mjs model.onnx

import { readFileSync } from "node:fs";

import { Graph } from "./graph.js";

process.env.ORT_DISABLE_TELEMETRY = "1";
const ort = await import("onnxruntime-web");
ort.env.wasm.numThreads = 1;

const path = process.argv[2];
const about = JSON.parse(readFileSync(path.replace(/\.onnx$/i, ".vectors.json"), "utf8"));
const graph = await Graph.open(ort, readFileSync(path), about);
await graph.prove(console.log);
