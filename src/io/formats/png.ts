import { convertIndexedToRgb, type DecodedPng, decode, encode } from "fast-png";
import { Unzlib } from "fflate";
import { checkInteger, checkKeys, readVector } from "../../core/checks";
import type { Image } from "../../models/imaging/image";
import { badFile, checkRoom, type FileInput, type ReadOptions } from "../options";
import { Source } from "../source";
import { inflateInto } from "./gzip";

/** Values from 0 to 1. */
export interface Picture {
  /** Grey, or with three channels. */
  image: Image;
  /** The opacity of each pixel, if the file has any. */
  alpha?: Float64Array;
}

const NEEDED = ["IHDR", "PLTE", "tRNS", "IDAT", "IEND"];

function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  parts.reduce((at, part) => whole.set(part, at) ?? at + part.length, 0);
  return whole;
}

/** The file with only the chunks that hold its pixels, once these are known to expand no further than its size calls for. */
function essentials(bytes: Uint8Array, maxBytes: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const typeAt = (at: number): string => String.fromCharCode(...bytes.subarray(at + 4, at + 8));
  if (bytes.length < 33 || typeAt(8) !== "IHDR") throw badFile("the file is not a PNG, or is cut short");
  const [cols, rows] = [view.getUint32(16), view.getUint32(20)];
  checkRoom(
    `an image of ${cols} by ${rows}`,
    8 * rows * cols * ([1, 1, 3, 3, 2, 1, 4][bytes[25]] ?? 4),
    maxBytes,
  );
  const [kept, pixels] = [[bytes.subarray(0, 8)], [] as Uint8Array[]];
  for (let at = 8; at + 12 <= bytes.length; at += 12 + view.getUint32(at)) {
    const chunk = bytes.subarray(at, at + 12 + view.getUint32(at));
    if (NEEDED.includes(typeAt(at)) && (at === 8 || typeAt(at) !== "IHDR")) kept.push(chunk);
    if (typeAt(at) === "IDAT") pixels.push(chunk.subarray(8, -4));
  }
  const bits = cols * bytes[24] * ([1, 1, 3, 1, 2, 1, 4][bytes[25]] ?? 1);
  const least = rows * Math.floor(bits / 8);
  let size = 0;
  const counter = new Unzlib((piece) => {
    size += piece.length;
    if (size > least + 8 * rows + 64) throw badFile("the PNG holds more data than its size calls for");
  });
  inflateInto(counter, joined(pixels), "PNG");
  if (size < least + rows || rows * cols === 0)
    throw badFile("the PNG holds less data than its size calls for");
  return joined(kept);
}

/** One number a sample, and the largest that there can be. */
function samplesOf(png: DecodedPng): { data: ArrayLike<number>; channels: number; top: number } {
  const { width, height, depth, data, channels, palette } = png;
  if (palette && channels === 1)
    return { data: convertIndexedToRgb(png), channels: palette[0].length, top: 255 };
  const top = 2 ** depth - 1;
  if (depth >= 8) return { data, channels, top };
  const stride = Math.ceil((width * depth) / 8);
  const unpacked = new Uint8Array(width * height).map((_, k) => {
    const bit = (k % width) * depth;
    return (data[Math.floor(k / width) * stride + (bit >> 3)] >> (8 - depth - (bit & 7))) & top;
  });
  return { data: unpacked, channels, top };
}

/** Reads a PNG of any colour type and depth. */
export function readPng(input: FileInput, options?: Pick<ReadOptions, "maxBytes">): Picture {
  const source = new Source("readPng", input, checkKeys("readPng", options, ["maxBytes"]));
  if (source.format !== "png") throw badFile("the file is not a PNG");
  const bytes = essentials(source.bytes, source.options.maxBytes);
  if (bytes[28] === 1 && bytes[24] < 8)
    throw badFile("the PNG is interlaced with under 8 bits a sample. Save it without interlacing");
  let png: DecodedPng;
  let samples: ReturnType<typeof samplesOf>;
  try {
    png = decode(bytes, { checkCrc: true });
    samples = samplesOf(png);
  } catch (error) {
    throw badFile(`the PNG is damaged: ${(error as Error).message}`);
  }
  const { data, channels, top } = samples;
  const [pixels, colours] = [png.width * png.height, channels < 3 ? 1 : 3];
  const values = new Float64Array(pixels * colours).map(
    (_, k) => data[Math.floor(k / colours) * channels + (k % colours)] / top,
  );
  return {
    image: { rows: png.height, cols: png.width, ...(colours > 1 && { channels: colours }), data: values },
    ...(channels > colours && {
      alpha: new Float64Array(pixels).map((_, k) => data[k * channels + colours] / top),
    }),
  };
}

/** An 8-bit PNG. Values outside 0 to 1 are clipped. */
export function writePng(picture: Picture): Uint8Array {
  const { image, alpha } = checkKeys("writePng", picture, ["image", "alpha"], "field");
  const [height, width] = (["rows", "cols"] as const).map((side) =>
    checkInteger(`image.${side}`, image?.[side], 1),
  );
  const colours = checkInteger("image.channels", image.channels ?? 1, 1, alpha ? 3 : 4);
  const because = `the image is ${height} × ${width} × ${colours}`;
  const values = readVector("image.data", image.data, { length: width * height * colours, because });
  const opacity = alpha && readVector("alpha", alpha, { length: width * height, because });
  const channels = colours + Number(Boolean(alpha));
  const data = new Uint8ClampedArray(width * height * channels).map((_, k) => {
    const [pixel, channel] = [Math.floor(k / channels), k % channels];
    return 255 * (opacity && channel === colours ? opacity[pixel] : values[pixel * colours + channel]);
  });
  return encode({ width, height, channels, depth: 8, data });
}
