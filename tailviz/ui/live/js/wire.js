// Reads what wire.py writes.

const TYPES = {
  f4: Float32Array,
  f8: Float64Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
};

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Turn Plotly's packed arrays, anywhere in `value`, into plain ones. */
export function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (value.bdata === undefined) {
    for (const key of Object.keys(value)) value[key] = unpacked(value[key]);
    return value;
  }
  const numbers = Array.from(new TYPES[value.dtype](bytesOf(value.bdata).buffer));
  const [rows, columns] = String(value.shape).split(",").map(Number);
  if (!columns) return numbers;
  return Array.from({ length: rows }, (_, row) => numbers.slice(row * columns, (row + 1) * columns));
}

/** The frames of a batch, and their size once unzipped. */
export async function readFrames(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const text = await new Response(stream).text();
  return { frames: unpacked(JSON.parse(text)), bytes: text.length };
}
