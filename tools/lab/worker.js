// Runs in a worker. It holds one run of the solver, and answers the requests of solver.js.
'use strict';

/** @type {Object<string, any>} the functions of exports.h, and the memory */
let wasm = null;

// The page has no files. WASI's "bad file descriptor" tells the C library so.
const NO_SYSTEM = {wasi_snapshot_preview1: new Proxy({}, {get: () => () => 8})};

/** @type {(words: string) => number} */
function copyIn(words) {
  const bytes = new TextEncoder().encode(words + '\0'), address = wasm.malloc(bytes.length);
  if (!address) throw new Error('out of memory');
  new Uint8Array(wasm.memory.buffer).set(bytes, address);
  return address;
}

// Calls a function of exports.h, and returns its answer.
/** @type {(name: string, ...given: (string | number)[]) => any} */
function call(name, ...given) {
  const passed = given.map(value => typeof value === 'string' ? copyIn(value) : value);
  const address = wasm[`lab_${name}`](...passed), memory = new Uint8Array(wasm.memory.buffer);
  const json = new TextDecoder().decode(memory.subarray(address, memory.indexOf(0, address)));
  passed.filter((_, k) => typeof given[k] === 'string').forEach(copy => wasm.free(copy));
  return JSON.parse(json, (_, value) => value === null ? NaN : value);
}

/** @type {Object<string, (...given: any[]) => any>} */
const requests = {
  /** @param {WebAssembly.Module} solver */
  async load(solver) {
    wasm = (await WebAssembly.instantiate(solver, NO_SYSTEM)).exports;
    wasm._initialize();
    return {};
  },

  /**
   * Steps toward a time, but stops once `patience` milliseconds have passed. Answers with a sample
   * for each step, and why it could go no further.
   * @param {number} time @param {number} patience
   */
  advance(time, patience) {
    const samples = [], began = performance.now();
    do {
      const sample = call('step', time);
      if (sample.error) return {samples, breakdown: sample};
      samples.push(sample);
    } while (samples[samples.length - 1].t < time && performance.now() - began < patience);
    return {samples};
  },

  /** @param {number} layer */
  picture(layer) {
    const head = call('picture', layer), {address, size} = head;
    return {...head, body: new Uint8Array(wasm.memory.buffer).slice(address, address + size)};
  }};

// A message is a list of requests. The answer lists theirs, as far as the first that fails.
onmessage = async ({data}) => {
  const answers = [];
  for (const [name, ...given] of data) {
    try {
      answers.push(requests[name] ? await requests[name](...given) : call(name, ...given));
    } catch (fault) {
      answers.push({error: `the solver stopped: ${fault.message}`, line: 0});
    }
    if (answers[answers.length - 1].error) break;
  }
  postMessage(answers);
};
