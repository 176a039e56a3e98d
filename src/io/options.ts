import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkKeys,
  checkPositive,
  MinimandError,
  optional,
  wrongType,
} from "../core/checks";

/** A file's contents. Bytes may be gzipped. */
export type FileInput = string | Uint8Array | ArrayBuffer;

const FORMATS = ["csv", "json", "jsonl", "libsvm", "mtx", "npy", "png"] as const;
export type Format = (typeof FORMATS)[number];

/** Each is found from the contents unless it is given. */
export interface ReadOptions {
  /** `"csv"` stands for any delimited text. */
  format?: Format;
  /** A label that `TextDecoder` knows. Default: a byte-order mark's, else UTF-8 if the file is that, else Windows-1252. */
  encoding?: string;
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimal?: "." | ",";
  /** Whether the first row holds names. */
  header?: boolean;
  /** Lines to leave out at the top, and rows at the bottom. */
  skip?: number;
  skipFooter?: number;
  /** The most that a file may expand to, or declare that it needs. Default 500 MB. */
  maxBytes?: number;
}

const DEFAULT_MAX_BYTES = 5e8;

export function readFileOptions(owner: string, given?: ReadOptions): ReadOptions & { maxBytes: number } {
  const options = checkKeys(owner, given, [
    "format",
    "encoding",
    "delimiter",
    "decimal",
    "header",
    "skip",
    "skipFooter",
    "maxBytes",
  ]);
  const { delimiter, encoding } = options;
  optional("format", options.format, (name, format) => checkChoice(name, format, FORMATS));
  optional("decimal", options.decimal, (name, mark) => checkChoice(name, mark, [".", ","]));
  optional("header", options.header, checkBoolean);
  for (const name of ["skip", "skipFooter"] as const)
    optional(name, options[name], (_, count) => checkInteger(name, count, 0));
  if (delimiter !== undefined && !(typeof delimiter === "string" && /^[^"\r\n\uFEFF]$/.test(delimiter)))
    throw wrongType("delimiter", delimiter, "one character");
  if (encoding !== undefined && typeof encoding !== "string") throw wrongType("encoding", encoding, "text");
  return { ...options, maxBytes: checkPositive("maxBytes", options.maxBytes ?? DEFAULT_MAX_BYTES) };
}

/** An option, for a message that both a program's author and a user of the command may read. */
export function option(name: string, value = ""): string {
  return `${name} (--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}${value && ` ${value}`})`;
}

export function badFile(message: string): MinimandError {
  return new MinimandError("invalid-data", message);
}

export function checkRoom(what: string, bytes: number, maxBytes: number): void {
  if (bytes > maxBytes)
    throw new MinimandError(
      "out-of-memory",
      `${what} needs ${bytes} bytes or more, past the limit of ${maxBytes}. To allow that, raise ${option("maxBytes")}`,
    );
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
