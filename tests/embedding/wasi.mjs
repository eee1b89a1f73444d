// Runs a WebAssembly program with the current folder and $BUILD open to it.
// Usage: node wasi.mjs PROGRAM [ARGUMENT]...
import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
const { BUILD = "." } = process.env;
const wasi = new WASI({
    version: "preview1",
    args,
    env: { BUILD },
    preopens: { ".": ".", [BUILD]: BUILD },
    returnOnExit: true,
});
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
process.exitCode = wasi.start(instance);
