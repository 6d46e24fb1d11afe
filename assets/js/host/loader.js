// The only script that Streamlit is given. It fetches the rest from the app's own route.

const HEAD_START_MS = 400;

// A browser remembers that a module failed, so only a reload can fetch it again.
function offerReload() {
  const line = Object.assign(document.createElement("p"), { className: "hs-unloaded", role: "alert" });
  const reload = Object.assign(document.createElement("button"), { onclick: () => location.reload() });
  reload.append("Reload");
  line.append("Part of hsviz did not arrive. Your settings are in the address. ", reload);
  document.body.append(line);
  return new Promise(() => {});
}

// Streamlit may run this module more than once.
function plotly() {
  window.hsvizPlotly ??= new Promise((onload) => {
    const src = new URL("hsviz-assets/plotly.min.js", document.baseURI);
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror: offerReload }));
  });
  return window.hsvizPlotly;
}
window.hsvizMounts ??= import("hsviz/host/mounts.js").catch(offerReload); // the page's head brought it

/** Plotly takes a second to start, so a player's first frames move over a plain picture. */
async function addPlotly({ settled, page }) {
  await settled();
  await new Promise((done) => setTimeout(done, HEAD_START_MS));
  await plotly();
  page.shown?.player.redraw();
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
