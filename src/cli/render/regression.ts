import { type L0Fit, type RegressionFit, type RegressionOptions, regularizationPath } from "../../index";
import type { TrainingData } from "../commands/training-data";
import type { Chart } from "./svg";
import { formatNumber, formatSome, printable } from "./text";

export function describeFit(fit: RegressionFit | L0Fit, { names, rows }: TrainingData): string[] {
  const { features, target } = names;
  const used = features.map((name, j) => [name, fit.coef[j]]).filter(([, coef]) => coef !== 0);
  const goal = fit.classes ? `log-odds of ${target} = ${fit.classes[1]}` : target;
  const choice = fit.lambda === undefined ? `${used.length} nonzeros` : `lambda ${formatNumber(fit.lambda)}`;
  return [
    printable(`${goal}, from ${used.length} of ${features.length} features and ${rows} rows`),
    "",
    formatSome(["feature", "coefficient"], [["(intercept)", fit.intercept], ...used]),
    "",
    `${choice}${fit.validation ? ", chosen by cross-validation" : ""}; objective ${formatNumber(fit.objective)}`,
  ];
}

export function validationChart(
  x: ArrayLike<number>,
  { scores, standardErrors }: { scores: Float64Array; standardErrors: Float64Array },
  xLabel: string,
  marker: number,
): Chart {
  const band = (sign: number) => ({
    x,
    y: scores.map((score, k) => score + sign * standardErrors[k]),
    style: "faint" as const,
  });
  const series = [
    { x, y: scores, label: "held-out error" },
    { ...band(1), label: "± one standard error" },
    band(-1),
  ];
  return {
    title: "Cross-validation",
    xLabel,
    yLabel: "mean squared error or deviance",
    isLogarithmic: xLabel === "lambda",
    series,
    marker,
  };
}

export function pathChart(
  { X, y, names }: TrainingData,
  fit: RegressionFit,
  { lambda, folds, ...options }: RegressionOptions,
): Chart {
  const { lambdas, fits } = regularizationPath(X, y, options);
  const sizes = names.features.map((_, j) => fits.filter(({ coef }) => coef[j] !== 0).length);
  // The first to enter get names.
  const order = [...sizes.keys()]
    .filter((j) => sizes[j] > 0)
    .sort((a, b) => sizes[b] - sizes[a])
    .slice(0, 200);
  const series = order.map((j, rank) => ({
    x: lambdas,
    y: fits.map(({ coef }) => coef[j]),
    ...(rank < 10 ? { label: names.features[j] } : { style: "faint" as const }),
  }));
  return {
    title: `Coefficients for ${names.target}`,
    xLabel: "lambda",
    yLabel: "coefficient",
    isLogarithmic: true,
    series: [...series.slice(10), ...series.slice(0, 10)],
    marker: fit.lambda,
  };
}
