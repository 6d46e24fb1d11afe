// The worker in which the site's Python runs. python.js is the other end.
// It imports nothing, because a worker has no import map.

const PACKAGES = "/lib/python3.14/site-packages";
// How long work goes on before it looks for news. Most single runs end sooner.
const TURN_MS = { urgent: 120, patient: 15 };
const CAN_SUSPEND = "Suspending" in WebAssembly; // without that, Python hears nothing until it ends
const START = `
from pyodide.ffi import run_sync, to_js
from hsviz.site import in_browser

in_browser.load_shared_code()

def answer(route, text, deliver, pause):
    def is_wanted():
        news = pause()
        return news if isinstance(news, bool) else run_sync(news)
    in_browser.answer(route, text, lambda packet: deliver(to_js(packet)), is_wanted)

def can_wait(route):
    return in_browser.SITE_QUESTIONS[route].can_wait
`;

const wanted = new Set(); // the ids of the questions that the page still waits for
const urgent = new Set(); // the work that somebody is watching, as promises
let python = null;

/** Undoes `_archive` in hsviz/site/building.py. */
async function unpack(pieces) {
  const decoded = await Promise.all(pieces.map(async (piece) => Uint8Array.fromBase64(await piece.text())));
  const stream = new Blob(decoded).stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let end = bytes.indexOf(0) + 1;
  const sizes = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end - 1)));
  return sizes.map(([name, size]) => {
    end += size;
    return [name, bytes.subarray(end - size, end)];
  });
}

async function start(parts) {
  const [interpreter, packages] = [parts.interpreter, parts.packages].map(unpack);
  const files = Object.fromEntries(await interpreter);
  const script = (name) => import(URL.createObjectURL(new Blob([files[name]], { type: "text/javascript" })));
  const [pyodide, module] = await Promise.all(["pyodide.mjs", "pyodide.asm.mjs"].map(script));
  // From here on, every request is answered from those files, so nothing can reach a network.
  self.fetch = async (address) =>
    new Response(files[String(address).split("/").pop()], { headers: { "Content-Type": "application/wasm" } });
  python = await pyodide.loadPyodide({ createPyodideModule: module.default, indexURL: "https://hsviz.invalid/" });
  for (const name of Object.keys(files)) delete files[name]; // Pyodide has its own copies now
  for (const [name, bytes] of await packages) {
    const path = `${PACKAGES}/${name}`;
    python.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    python.FS.writeFile(path, bytes, { canOwn: true });
  }
  python.runPython(START);
}

/** Lets the page's messages in. A timer would do that too, but waits 4 ms each time. */
function listen() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((done) => {
    port1.onmessage = () => done(port1.close());
  });
}

async function answer({ id, route, text }) {
  const canWait = python.globals.get("can_wait")(route);
  let since = performance.now();
  const giveWay = async () => {
    await listen();
    while (canWait && urgent.size) await Promise.allSettled(urgent).then(listen);
    since = performance.now();
    return wanted.has(id);
  };
  const pause = () => {
    if (performance.now() - since < TURN_MS[canWait ? "patient" : "urgent"]) return true;
    postMessage({ id }); // a sign of life
    since = performance.now();
    return !CAN_SUSPEND || giveWay();
  };
  const deliver = (packet) => postMessage({ id, packet }, [packet.buffer]);
  const call = python.globals.get("answer");
  const work = (async () => {
    await giveWay();
    if (!wanted.has(id)) return;
    await (CAN_SUSPEND ? call.callPromising(route, text, deliver, pause) : call(route, text, deliver, pause));
  })();
  if (!canWait) urgent.add(work);
  await work.finally(() => urgent.delete(work));
  wanted.delete(id);
  postMessage({ id, isOver: true });
}

self.onmessage = async ({ data }) => {
  try {
    if (data.parts) {
      await start(data.parts);
      postMessage({ isReady: true });
    } else if (data.route) {
      wanted.add(data.id);
      await answer(data);
    } else {
      wanted.delete(data.id);
      postMessage({ id: data.id, isOver: true }); // it ends at its next pause
    }
  } catch (error) {
    postMessage({ failure: String(error) });
  }
};
