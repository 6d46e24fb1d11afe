// The only script that Streamlit is given. It fetches the rest from the app's own route.

const base = new URL("hsviz-assets/", document.baseURI);
const HEAD_START_MS = 400;
const pause = (ms) => new Promise((done) => setTimeout(done, ms));

function warn(text) {
  const line = Object.assign(document.createElement("p"), { className: "hs-unloaded", role: "alert" });
  line.append(text);
  document.body.append(line);
  return line;
}

async function keepLoadingPlotly() {
  let warning = null;
  for (let failures = 1; !window.Plotly; failures++) {
    await new Promise((done) => {
      const src = new URL("plotly.min.js", base);
      document.head.append(Object.assign(document.createElement("script"), { src, onload: done, onerror: done }));
    });
    if (window.Plotly) break;
    warning ??= warn("The drawing library (plotly.js) did not arrive. Trying again…");
    await pause(Math.min(500 * failures, 5000));
  }
  warning?.remove();
}

// A browser remembers that a module failed, so only a reload can fetch it again.
function offerReload() {
  const reload = Object.assign(document.createElement("button"), { onclick: () => location.reload() });
  reload.append("Reload");
  warn("Part of hsviz did not arrive. Your settings are in the address. ").append(reload);
  return new Promise(() => {});
}

// Streamlit may run this module more than once.
function plotly() {
  window.hsvizPlotly ??= keepLoadingPlotly();
  return window.hsvizPlotly;
}
window.hsvizMounts ??= import("hsviz/host/mounts.js").catch(offerReload); // the page's head brought it

/** Plotly takes a second to start, so a player's first frames move over a plain picture. */
async function addPlotly(mounts) {
  await mounts.host?.run.settled();
  await pause(HEAD_START_MS);
  await plotly();
  mounts.host?.player.redraw();
}

export default function mount(given) {
  const component = { ...given, data: JSON.parse(new TextDecoder().decode(given.data)) };
  const { kind, session } = component.data;
  // A server that forgot this tab, as after a laptop's sleep, starts again from the link that first
  // opened it. The address knows better.
  window.hsvizSession ??= session;
  if (session !== window.hsvizSession) return location.reload();
  const ready = Promise.all([window.hsvizMounts, kind === "chart" && plotly()]);
  ready.then(([mounts]) => {
    if (component.parentElement.isConnected) mounts[kind](component);
    if (["player", "lesson"].includes(kind) && !window.Plotly) addPlotly(mounts);
  });
  return () => ready.then(([mounts]) => mounts.release(component.parentElement));
}
