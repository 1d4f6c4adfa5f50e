// One exported graph, with the description that export-onnx wrote beside it.

const ARRAYS = { float32: Float32Array, bool: Uint8Array };

export class Graph {
  /** `bytes` is the .onnx file, and `about` is the parsed .vectors.json. */
  static async open(ort, bytes, about) {
    const session = await ort.InferenceSession.create(bytes, { logSeverityLevel: 3 });
    return new Graph(ort, session, about);
  }

  constructor(ort, session, about) {
    Object.assign(this, { ort, session, about });
    // A graph exported with --all-inputs requires the optional ones too.
    this.defaults = {};
    for (const name of session.inputNames.filter((name) => name !== "eeg_uv")) {
      const { type, shape, values } = about.defaults[name];
      this.defaults[name] = this.tensor(type, values.map((value) => value ?? NaN), shape);
    }
  }

  tensor(type, values, shape) {
    const data = values instanceof ARRAYS[type] ? values : ARRAYS[type].from(values);
    return new this.ort.Tensor(type, data, shape);
  }

  run(inputs) {
    return this.session.run({ ...this.defaults, ...inputs });
  }

  /** Throws unless the graph gives the runtime's answers here. `report` gets each output. */
  async prove(report = () => {}) {
    for (const { name, shape, expected, eeg_uv } of this.about.cases) {
      const outputs = await this.run({ eeg_uv: this.tensor("float32", decoded(eeg_uv), shape) });
      for (const [output, wanted] of Object.entries(expected)) {
        const found = [...outputs[output].data];
        const values = [wanted].flat(2);
        const agrees = (value, at) =>
          value === null ? Number.isNaN(found[at]) : Math.abs(found[at] - value) <= this.about.tolerance;
        report(`simulated, ${name}: ${output} ${found}`);
        if (found.length !== values.length || !values.every(agrees)) {
          throw new Error(`${output} should be ${JSON.stringify(wanted)}`);
        }
      }
    }
  }
}

export function decoded(base64) {
  return new Float32Array(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}
