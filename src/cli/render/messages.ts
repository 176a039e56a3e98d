import type { Result } from "../../index";
import { flagOf } from "../../io/options";
import { formatNumber, printable } from "./text";

/** The line that ends every readable result. */
export function verdictOf({ status, iterations, certificate }: Result): string {
  const kind =
    certificate.kind === "kkt"
      ? "KKT residual"
      : certificate.kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return `${status} after ${iterations} iterations; ${kind} ${formatNumber(certificate.value, 2)} (tolerance ${certificate.tolerance})`;
}

/** A message of the library's, with its options as the flags that they are here. */
export function forUsers(message: string): string {
  return printable(message)
    .replace(/\b\w+ \((--[^)]+)\)/g, "$1")
    .replace(/\b(maxIterations|timeLimit|l1Ratio|targetReturn|riskAversion)\b(?!")/g, flagOf);
}
