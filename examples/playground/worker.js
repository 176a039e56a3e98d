// Every solve runs here, off the page's thread. The asynchronous forms leave room to hear a cancellation.

import * as minimand from "minimand";
import { readTable, toDesign } from "minimand/io";

const JOBS = {
  columnsOf: ({ file }) =>
    readTable(file)
      .columns.filter(({ kind, isIndex }) => kind === "number" && !isIndex)
      .map(({ name }) => name),

  async lasso({ file, target }, options) {
    const { X, y, features, notes } = toDesign(readTable(file), { target, missing: "drop" });
    const validation = await minimand.crossValidate.async(X, y, options);
    const { fits } = await minimand.regularizationPath.async(X, y, {
      lambdas: validation.lambdas,
      ...options,
    });
    // Coefficients in different units can share a plot once each is multiplied by its column's deviation.
    const rows = minimand.toRows(X);
    const mean = (of) => rows.reduce((total, row) => total + of(row), 0) / rows.length;
    const paths = features.flatMap((name, j) => {
      if (fits.every(({ coef }) => coef[j] === 0)) return [];
      const centre = mean((row) => row[j]);
      const deviation = Math.sqrt(mean((row) => (row[j] - centre) ** 2));
      return [{ name, values: fits.map(({ coef }) => coef[j] * deviation) }];
    });
    return { ...validation, paths, notes };
  },

  async curve({ x, y, grid, ...model }, options) {
    const fit = await minimand.fitCurve.async(x, y, { ...model, ...options });
    return { ...fit, curve: minimand.predict(fit, grid) };
  },

  trend: ({ y, ...model }, options) => minimand.trendFilter.async(y, { ...model, ...options }),
  denoise: ({ image }, options) => minimand.denoiseTv.async(image, options),
  frontier: (assets, options) => minimand.efficientFrontier.async(assets, options),
  parts: ({ X, rank }, options) => minimand.nmf.async(X, { rank, ...options }),

  async race({ A, b, radius }, options) {
    const {
      awayFrankWolfe,
      fista,
      frankWolfe,
      l1Ball,
      leastSquares,
      minimize,
      proximalGradient,
      spectralGradient,
    } = minimand;
    const problem = { smooth: leastSquares(A, b), set: l1Ball(radius) };
    const best = await minimize.async(problem, { tolerance: 1e-12, ...options });
    const runs = [];
    for (const method of [proximalGradient(), fista(), spectralGradient(), frankWolfe(), awayFrankWolfe()])
      runs.push(
        await minimize.async(problem, {
          method,
          tolerance: 1e-10,
          maxIterations: 400,
          history: true,
          ...options,
        }),
      );
    return { least: best.objective, runs };
  },

  async speed({ X, y, image, counts }, options) {
    const { denoiseTv, nmf, regularizationPath } = minimand;
    const solves = {
      "lasso path, 200 × 1,000": (backend) => regularizationPath(X, y, { backend }),
      "denoising, 256 × 256": (backend) => denoiseTv(image, { backend }),
      "NMF, 400 × 240": (backend) => nmf(counts, { rank: 7, backend }),
    };
    const rows = [];
    for (const [name, solve] of Object.entries(solves)) {
      const times = { wasm: Infinity, js: Infinity };
      for (const backend of ["wasm", "js", "wasm", "js", "wasm", "js"]) {
        // These are timed without pauses, so a cancellation is heard between them.
        await new Promise((resume) => setTimeout(resume));
        if (options.signal.aborted) return;
        const start = performance.now();
        const { iterations, certificate } = solve(backend);
        times[backend] = Math.min(times[backend], performance.now() - start);
        options.onProgress({ iteration: iterations, certificate: certificate.value });
      }
      rows.push({ name, ...times });
    }
    return { rows };
  },
};

const running = new Map();

self.onmessage = async ({ data: { id, job, input } }) => {
  if (!job) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  let lastReport = 0;
  const onProgress = (progress) => {
    if (performance.now() - lastReport < 50) return;
    lastReport = performance.now();
    postMessage({ id, progress });
  };
  try {
    const start = performance.now();
    const result = await JOBS[job](input, { signal: controller.signal, onProgress, onWarning() {} });
    postMessage({ id, result, time: performance.now() - start, isCancelled: controller.signal.aborted });
  } catch (error) {
    postMessage({ id, error: error.message, isCancelled: controller.signal.aborted });
  } finally {
    running.delete(id);
  }
};
