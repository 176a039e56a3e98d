// What every subcommand shares: its flags, its input, its progress and its output.

import { SingleBar } from "cli-progress";
import { type Command, InvalidArgumentError, Option } from "commander";
import { MinimandError, type Result, type SolveOptions, saveModel } from "../index";
import { type Data, type ReadOptions, readData, type Table, type TableOptions } from "../io/index";
import { type Chart, drawCharts } from "./render/svg";
import { formatJson, formatNumber, printable } from "./render/text";
import { misuse, readInput, type Terminal, writeOutput } from "./terminal";

export type Flags = ReadOptions &
  Pick<SolveOptions, "tolerance" | "maxIterations" | "timeLimit" | "seed"> &
  Omit<TableOptions, "labels"> & {
    json?: boolean;
    save?: string;
    plot?: string;
    output?: string;
  };

/** What a subcommand found. Each part is made only if it is asked for. */
export interface Answer {
  /** What `--json` prints and `--save` stores. */
  readonly result: object;
  text(): string;
  charts?(): Chart[];
  output?(): string | Uint8Array;
}

export interface Subcommand<Own = object> {
  readonly name: string;
  readonly summary: string;
  readonly example: string;
  /** Adds its arguments and flags. */
  define(command: Command): void;
  run(job: Invocation<Own>, files: string[]): Promise<Answer>;
}

export function numberFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()))
      throw new InvalidArgumentError("It must be a number, such as 0.1.");
    return Number(text);
  });
}

/** Names with commas between them, or the flag again. */
export function listFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text, earlier: string[] = []) => [...earlier, text]);
}

export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup("Reading the file (each is guessed if left out):")
    .addOption(
      new Option("--format <name>", "the file's format").choices([
        "csv",
        "json",
        "jsonl",
        "libsvm",
        "mtx",
        "npy",
      ]),
    )
    .option("--encoding <name>", "such as utf-8 or windows-1250")
    .option(
      "--delimiter <character>",
      'between cells; "tab" or "space" also serve',
      (text) => ({ tab: "\t", "\\t": "\t", space: " " })[text as "tab"] ?? text,
    )
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--header", "the first row holds names")
    .option("--no-header", "the first row holds data")
    .addOption(numberFlag("--skip <lines>", "lines to leave out at the top"))
    .addOption(numberFlag("--skip-footer <rows>", "rows to leave out at the bottom"))
    .addOption(numberFlag("--max-bytes <bytes>", "the most that the file may expand to (default: 500 MB)"));
}

export function addSolveFlags(command: Command): Command {
  return command
    .optionsGroup("Solving:")
    .addOption(numberFlag("--tolerance <number>", "what the relative certificate must reach"))
    .addOption(numberFlag("--max-iterations <count>", "for each fit"))
    .addOption(numberFlag("--time-limit <ms>", "for the solve, in milliseconds"))
    .addOption(numberFlag("--seed <integer>", "for all random choices (default: 0)"));
}

export const missingFlag = (): Option =>
  new Option("--missing <choice>", "what to do about missing values").choices(["drop", "mean"]);

export function addColumnFlags(command: Command): Command {
  return command
    .addOption(listFlag("--features <names>", "the columns to use (default: all but dates and identifiers)"))
    .addOption(listFlag("--exclude <names>", "columns to leave out"))
    .addOption(listFlag("--categorical <names>", "columns to treat as labels"))
    .addOption(missingFlag());
}

export function pick<T extends object, K extends keyof T>(flags: T, names: readonly K[]): Pick<T, K> {
  return Object.fromEntries(
    names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]),
  ) as Pick<T, K>;
}

/** The line that ends every readable result. */
export function verdictOf({ status, iterations, certificate }: Result): string {
  const kind =
    certificate.kind === "kkt"
      ? "KKT residual"
      : certificate.kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return `${status} after ${iterations} iterations; ${kind} ${formatNumber(certificate.value, 2)} (tolerance ${certificate.tolerance})`;
}

/** One run of a subcommand. */
export class Invocation<Own = object> {
  readonly notes: string[] = [];
  private bar: SingleBar | undefined;

  constructor(
    readonly terminal: Terminal,
    readonly flags: Flags & Own,
  ) {}

  /** Runs a step on a file, and names that file in any error. */
  async within<T>(path: string, work: (bytes: Uint8Array) => T): Promise<T> {
    const bytes = await readInput(this.terminal, path);
    try {
      return work(bytes);
    } catch (error) {
      if (!(error instanceof MinimandError)) throw error;
      throw new MinimandError(error.code, `${path === "-" ? "standard input" : path}: ${error.message}`);
    }
  }

  /** `shape` takes what is wanted from the file, so that the rest can be freed. */
  read<T>(path: string, shape: (data: Data) => T): Promise<T> {
    const options = pick(this.flags, [
      "format",
      "encoding",
      "delimiter",
      "decimal",
      "header",
      "skip",
      "skipFooter",
      "maxBytes",
    ]);
    return this.within(path, (bytes) => shape(readData(bytes, options)));
  }

  /** The flags that choose columns. A name that holds a comma is not split. */
  columnsIn({ columns }: Table): TableOptions {
    const split = (names?: readonly (string | number)[]): string[] | undefined =>
      names
        ?.map(String)
        .flatMap((text) =>
          columns.some(({ name }) => name === text) ? [text] : text.split(",").map((name) => name.trim()),
        );
    const { features, exclude, categorical, missing } = this.flags;
    return { features: split(features), exclude: split(exclude), categorical: split(categorical), missing };
  }

  note(...notes: string[]): void {
    this.hideProgress();
    for (const note of notes.filter((note) => !this.notes.includes(note))) {
      this.notes.push(note);
      this.terminal.stderr.write(`minimand: ${forUsers(note)}\n`);
    }
  }

  /** The options for a solve. On a terminal, one that takes over half a second shows its progress. */
  solving(): SolveOptions {
    const began = performance.now();
    const onProgress: SolveOptions["onProgress"] = ({ iteration, certificate }) => {
      if (performance.now() - began < 500) return;
      if (!this.bar) {
        const format = "{duration_formatted}  iteration {value}  certificate {certificate}";
        this.bar = new SingleBar({
          format,
          stream: this.terminal.stderr as NodeJS.WriteStream,
          clearOnComplete: true,
          linewrap: true,
        });
        this.bar.start(Number.MAX_SAFE_INTEGER, iteration, { certificate: "" });
      }
      this.bar.update(iteration, {
        certificate: Number.isFinite(certificate) ? formatNumber(certificate, 2) : "…",
      });
    };
    return {
      ...pick(this.flags, ["tolerance", "maxIterations", "timeLimit", "seed"]),
      onWarning: (warning) => this.note(warning),
      ...(this.terminal.stderr.isTTY && { onProgress }),
    };
  }

  hideProgress(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  /** Everything is made before anything is written, so that a fault leaves no file. */
  deliver({ result, text, charts, output }: Answer): void {
    const { terminal, flags } = this;
    const files = [
      [flags.plot, charts && (() => drawCharts(charts()))],
      [flags.output, output],
      [flags.save, () => saveModel(result as Result)],
    ] as const;
    const contents = files.flatMap(([path, make]) => (path && make ? [[path, make()] as const] : []));
    this.hideProgress();
    for (const [path, content] of contents) writeOutput(terminal, path, content);
    if (contents.some(([path]) => path === "-")) return;
    terminal.stdout.write(
      `${flags.json ? formatJson({ ...result, notes: this.notes.map(forUsers) }) : text()}\n`,
    );
  }
}

/** A message of the library's, with its options as the flags that they are here. */
export function forUsers(message: string): string {
  return printable(message)
    .replace(/\b\w+ \((--[^)]+)\)/g, "$1")
    .replace(
      /\b(maxIterations|timeLimit|l1Ratio|targetReturn|riskAversion)\b(?!")/g,
      (name) => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`,
    );
}

export function needTable({ table, format }: Data): Table {
  if (!table) throw misuse(`the file is a sparse matrix (${format}), but this command needs a table`);
  return table;
}
