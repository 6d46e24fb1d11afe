// Turns the Python files in a folder into bytecode, with the very Python that the browser runs.
// Usage: node compile.mjs PYODIDE_FOLDER FOLDER

import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [runtime, folder] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
// Without docstrings (optimize=2) and the column of each instruction, the bytecode is far smaller.
const python = await loadPyodide({ env: { PYTHONNODEBUGRANGES: "1" } });
python.mountNodeFS("/files", folder);
python.runPython(`
import compileall
assert compileall.compile_dir("/files", ddir="", quiet=1, legacy=True, optimize=2)
`);
