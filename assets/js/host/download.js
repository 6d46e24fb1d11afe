// Saves a file that the server made after a click. Its first line is the file's name and a token.

export default function mount({ data }) {
  const lineEnd = data.indexOf("\n".charCodeAt(0));
  const { token, name } = JSON.parse(new TextDecoder().decode(data.subarray(0, lineEnd)));
  // Streamlit mounts a component again whenever it likes, but one click is one file.
  window.hsvizSaved ??= new Set();
  if (window.hsvizSaved.has(token)) return;
  window.hsvizSaved.add(token);
  const href = URL.createObjectURL(new Blob([data.subarray(lineEnd + 1)], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
