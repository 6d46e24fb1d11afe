// The site's large parts: see hsviz/site/building.py. Each arrives as pieces of base64, in scripts.

import { element } from "../shared/dom.js";

const { parts, isOneFile } = window.hsvizSite;
const arrived = window.hsvizPieces;
const MISSING = isOneFile ? "This file is cut short." : "A file did not arrive. The site needs its whole folder.";

function piece(name) {
  return new Promise((resolve, reject) => {
    const settle = () => (name in arrived ? resolve(arrived[name]) : reject(new Error(MISSING)));
    if (name in arrived || (isOneFile && document.readyState === "complete")) {
      settle();
    } else if (isOneFile) {
      addEventListener("hsviz-piece", () => name in arrived && settle());
      addEventListener("load", settle);
    } else {
      document.head.append(element("script", { src: `parts/${name}.js`, onload: settle, onerror: settle }));
    }
  });
}

/** The pieces of a part, each as a promise of its text in a Blob. */
export function piecesOf(part) {
  return parts[part].map(piece);
}

/** A part's content, as a Response. */
export async function unpacked(part) {
  const bytes = await Promise.all(piecesOf(part).map(async (each) => Uint8Array.fromBase64(await (await each).text())));
  return new Response(new Blob(bytes).stream().pipeThrough(new DecompressionStream("gzip")));
}
