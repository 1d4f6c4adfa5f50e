// Run an exported graph on its vectors, with onnxruntime-web alone: node check.mjs model.onnx
// In a browser only the reading of the two files differs.

import { readFileSync } from "node:fs";

process.env.ORT_DISABLE_TELEMETRY = "1";
const ort = await import("onnxruntime-web");
ort.env.wasm.numThreads = 1;

const path = process.argv[2];
const session = await ort.InferenceSession.create(readFileSync(path), { logSeverityLevel: 3 });
const vectors = JSON.parse(readFileSync(path.replace(/\.onnx$/i, ".vectors.json"), "utf8"));

for (const { name, shape, expected, eeg_uv } of vectors.cases) {
  const bytes = new Uint8Array(Buffer.from(eeg_uv, "base64"));
  const outputs = await session.run({ eeg_uv: new ort.Tensor(new Float32Array(bytes.buffer), shape) });
  for (const [output, wanted] of Object.entries(expected)) {
    const found = outputs[output].data[0];
    console.log(`simulated, ${name}: ${output} ${found}`);
    const agrees = wanted === null ? Number.isNaN(found) : Math.abs(found - wanted) <= vectors.tolerance;
    if (!agrees) throw new Error(`${output} should be ${wanted}`);
  }
}
