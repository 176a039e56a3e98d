// Which features of a car explain its fuel economy? A lasso on the Auto MPG data, from vega-datasets.

import { readFileSync } from "node:fs";
import { lasso, predict } from "minimand";

const file = new URL("../node_modules/vega-datasets/data/cars.json", import.meta.url);
const cars = JSON.parse(readFileSync(file, "utf8")).filter((car) => !Object.values(car).includes(null));

const features = {
  cylinders: (car) => car.Cylinders,
  "displacement (cu in)": (car) => car.Displacement,
  horsepower: (car) => car.Horsepower,
  "weight (1000 lb)": (car) => car.Weight_in_lbs / 1000,
  "0 to 60 mph (s)": (car) => car.Acceleration,
  "years since 1970": (car) => Number.parseInt(car.Year, 10) - 1970,
  "made in the USA": (car) => Number(car.Origin === "USA"),
  "made in Japan": (car) => Number(car.Origin === "Japan"),
};
const X = cars.map((car) => Object.values(features).map((feature) => feature(car)));
const y = cars.map((car) => car.Miles_per_Gallon);

const lambda = 0.3;
const fit = lasso(X, y, { lambda });
const squaredError = predict(fit, X).reduce((sum, mpg, i) => sum + (mpg - y[i]) ** 2, 0);
const { kind, value, tolerance } = fit.certificate;

console.log(`Lasso of miles per gallon on ${cars.length} cars, lambda = ${lambda}\n`);
for (const [name, weight] of [
  ["(intercept)", fit.intercept],
  ...Object.keys(features).map((name, j) => [name, fit.coef[j]]),
]) {
  console.log(`  ${name.padEnd(22)}${(weight === 0 ? "." : weight.toFixed(4)).padStart(9)}`);
}
console.log(`\n  status       ${fit.status}`);
console.log(`  certificate  ${kind} ${value.toExponential(1)} (tolerance ${tolerance})`);
console.log(`  rms error    ${Math.sqrt(squaredError / y.length).toFixed(2)} mpg`);

for (const backend of ["js", "wasm"]) {
  const times = Array.from({ length: 1001 }, () => {
    const start = performance.now();
    lasso(X, y, { lambda, backend });
    return performance.now() - start;
  });
  console.log(
    `  ${`${backend} time`.padEnd(13)}${times.sort((a, b) => a - b)[500].toFixed(3)} ms (median of 1001 fits)`,
  );
}
