// The only script that Streamlit is given. It fetches the rest from the app's own route.

const base = new URL("hsviz-assets/", document.baseURI);

function loadPlotly() {
  window.hsvizPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    Object.assign(script, { src: new URL("plotly.min.js", base), onload: resolve, onerror: reject });
    document.head.append(script);
  });
  return window.hsvizPlotly;
}

export default function mount(component) {
  const { kind } = component.data;
  const plotly = kind === "player" || kind === "chart" ? loadPlotly() : null;
  const loaded = Promise.all([import(new URL("js/mounts.js", base).href), plotly]);
  loaded.then(([mounts]) => component.parentElement.isConnected && mounts[kind](component));
  return () => loaded.then(([mounts]) => mounts.release(component.parentElement));
}
