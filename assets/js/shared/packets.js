// Reads what hsviz/explore/asking.py writes: two lengths, JSON, and then the content of its arrays.

const TYPES = { f8: Float64Array, f4: Float32Array, u4: Uint32Array, i2: Int16Array, u1: Uint8Array, i1: Int8Array };
const HEAD = 8;

/** The size of the packet that `bytes` begin with, once enough of it is there to tell. */
export function packetSize(bytes) {
  if (bytes.length < HEAD) return Number.POSITIVE_INFINITY;
  const head = new DataView(bytes.buffer, bytes.byteOffset);
  return HEAD + head.getUint32(0, true) + head.getUint32(4, true);
}

export function readPacket(bytes) {
  const content = HEAD + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  // A walk afterwards, because a reviver makes JSON.parse call back for every value.
  const withArrays = (value) => {
    if (value?.$array) {
      const { dtype, length, start } = value.$array;
      const from = content + start;
      return new TYPES[dtype](bytes.slice(from, from + length * TYPES[dtype].BYTES_PER_ELEMENT).buffer);
    }
    if (value && typeof value === "object") for (const key of Object.keys(value)) value[key] = withArrays(value[key]);
    return value;
  };
  return withArrays(JSON.parse(new TextDecoder().decode(bytes.subarray(HEAD, content))));
}

/** An array inside a Plotly figure, which has a form of its own. */
export function figureArray({ dtype, bdata }) {
  return new TYPES[dtype](Uint8Array.fromBase64(bdata).buffer);
}
