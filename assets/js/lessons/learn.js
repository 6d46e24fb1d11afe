// The app as the lesson page's host.

export function learnPart() {
  return { root: document.createElement("div") };
}
