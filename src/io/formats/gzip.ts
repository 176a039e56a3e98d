import { Gunzip } from "fflate";
import { MinimandError } from "../../core/checks";
import { badFile, checkRoom } from "../options";

/** Deflate shrinks by at most about a thousand times, so a piece this small cannot expand far. */
const PIECE = 2 ** 14;

/** Feeds a stream piece by piece, and words any fault in it. */
export function inflateInto(
  stream: { push(piece: Uint8Array, isFinal: boolean): void },
  bytes: Uint8Array,
  name: string,
): void {
  try {
    for (let at = 0; at < bytes.length; at += PIECE)
      stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  } catch (error) {
    throw error instanceof MinimandError
      ? error
      : badFile(`the ${name} data is damaged or cut short: ${(error as Error).message}`);
  }
}

function crc32(bytes: Uint8Array): number {
  const table = new Int32Array(256).map((_, byte) => {
    let entry = byte;
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
    return entry;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

/** Expands a gzip file, whose checksums fflate leaves unread. Until its size is known to be within the limit, nothing is kept. */
export function gunzip(bytes: Uint8Array, maxBytes: number): Uint8Array {
  if (bytes.length < 18) throw badFile("the gzip data is cut short");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const expand = (out: Uint8Array): { size: number; ends: number[] } => {
    let size = 0;
    const stream = new Gunzip((piece) => {
      checkRoom("the gzip data", size + piece.length, maxBytes);
      if (size + piece.length <= out.length) out.set(piece, size);
      size += piece.length;
    });
    const ends: number[] = [];
    stream.onmember = (offset) => ends.push(offset);
    inflateInto(stream, bytes, "gzip");
    return { size, ends: [...ends, bytes.length] };
  };
  // The last four bytes give the size of the last member, unless the file is cut short.
  const declared = view.getUint32(bytes.length - 4, true);
  const isCredible =
    declared <= 1100 * bytes.length && (declared <= maxBytes || declared >= 100 * bytes.length);
  if (isCredible) checkRoom("the gzip data", declared, maxBytes);
  let out = new Uint8Array(isCredible ? declared : 0);
  const { size, ends } = expand(out);
  if (size !== out.length) {
    out = new Uint8Array(size);
    expand(out);
  }
  let from = 0;
  for (const end of ends) {
    const to = end <= bytes.length ? from + view.getUint32(end - 4, true) : Infinity;
    if (to > size || crc32(out.subarray(from, to)) !== view.getUint32(end - 8, true))
      throw badFile("the gzip data is damaged or cut short: its checksum is wrong");
    from = to;
  }
  if (from !== size) throw badFile("the gzip data is damaged: its length is wrong");
  return out;
}
