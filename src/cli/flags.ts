// The flags that subcommands share.

import { type Command, InvalidArgumentError, Option } from "commander";
import type { SolveOptions } from "../index";
import type { ReadOptions, TableOptions } from "../io/index";

export type Flags = ReadOptions &
  Pick<SolveOptions, "tolerance" | "maxIterations" | "timeLimit" | "seed"> &
  Omit<TableOptions, "labels"> & {
    json?: boolean;
    save?: string;
    plot?: string;
    output?: string;
  };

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
