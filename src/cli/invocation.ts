import { SingleBar } from "cli-progress";
import { MinimandError, type Result, type SolveOptions, saveModel } from "../index";
import { type Data, readData, type Table, type TableOptions } from "../io/index";
import type { ReadOptions } from "../io/options";
import { READ_OPTIONS } from "../io/options";
import type { Flags } from "./flags";
import { pick } from "./flags";
import { forUsers, verdictOf } from "./render/messages";
import { drawCharts } from "./render/svg";
import { formatJson, formatNumber } from "./render/text";
import type { Answer } from "./subcommand";
import { misuse, readInput, type Terminal, writeOutput } from "./terminal";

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
    const options = pick(this.flags, Object.keys(READ_OPTIONS) as (keyof ReadOptions)[]);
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
    const lines = flags.json
      ? [formatJson({ ...result, notes: this.notes.map(forUsers) })]
      : [...text(), ...("status" in result ? [verdictOf(result as Result)] : [])];
    terminal.stdout.write(`${lines.join("\n")}\n`);
  }
}

export function needTable({ table, format }: Data): Table {
  if (!table) throw misuse(`the file is a sparse matrix (${format}), but this command needs a table`);
  return table;
}
