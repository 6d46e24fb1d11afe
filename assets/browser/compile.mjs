// Turns the Python files in a folder into bytecode, with the very Python that the browser runs.
// Usage: node compile.mjs PYODIDE_FOLDER FOLDER OPTIMISATION_LEVEL

import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [runtime, folder, level] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
const python = await loadPyodide({ lockFileContents: { info: { abi_version: "2026_0" }, packages: {} } });
python.mountNodeFS("/files", folder);
python.runPython(`
import compileall
assert compileall.compile_dir("/files", ddir="", quiet=1, legacy=True, optimize=${Number(level)})
`);
