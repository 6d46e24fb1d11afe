// The first script of an exported page. It undoes `_compressed` in hsviz/export/pages.py.

function unpacked(id) {
  const bytes = Uint8Array.fromBase64(document.getElementById(id).textContent);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

Promise.all([unpacked("content").arrayBuffer(), unpacked("scripts").json()]).then(([content, scripts]) => {
  window.hsvizContent = new Uint8Array(content);
  for (const script of scripts) document.head.append(Object.assign(document.createElement("script"), script));
});
