import { brief, checkNonnegative, checkShare, optional, refuseOptions } from "../../core/checks";
import type { Job } from "../../core/runtime";
import { elasticNetTerms } from "../../functions/penalties/coordinate/elastic-net";
import { DESIGN_OPTIONS, type RegressionData } from "./data";
import { DesignMatrix } from "./design";
import { Fitter, type Regularizer } from "./fitter";
import { GRID_OPTIONS } from "./grid";
import type { LassoOptions, RegressionFit } from "./types";
import { FOLD_OPTIONS, readSearch, validate } from "./validation/validate";

export const FIT_OPTIONS: readonly string[] = /* @__PURE__ */ (() => [
  "lambda",
  ...DESIGN_OPTIONS,
  ...FOLD_OPTIONS,
])();

/** The elastic net, or the plain l1 penalty if there is no ratio. */
export function l1Regularizer(given?: number): Regularizer {
  const l1Ratio = optional("l1Ratio", given, checkShare);
  return {
    fields: l1Ratio === undefined ? { penalty: "l1" } : { penalty: "elasticNet", l1Ratio },
    termsOf: elasticNetTerms(l1Ratio ?? 1),
  };
}

/** One fit: at the given λ, or else at the one that cross-validation prefers. */
export function planFit(
  data: RegressionData,
  regularizer: Regularizer,
  options: LassoOptions,
): Job<RegressionFit> {
  const lambda = optional("lambda", options.lambda, checkNonnegative);
  if (lambda === undefined) {
    // The rule for cutting takes a perfect score to be 0, which that of a custom loss need not be.
    const mayCut =
      !("link" in data.response.fields) && GRID_OPTIONS.every((name) => options[name] === undefined);
    const search = { ...readSearch(options, data), mayCut };
    return {
      options,
      footprint: data.X,
      *run(session) {
        const { fit, validation } = yield* validate(session, data, regularizer, search);
        return { ...fit, validation };
      },
    };
  }

  refuseOptions(options, FOLD_OPTIONS, "is for choosing lambda by cross-validation, but lambda is given");
  return {
    options,
    footprint: data.X,
    *run(session) {
      const fitter = yield* new Fitter(session, new DesignMatrix(session, data), regularizer).start();
      fitter.prepareFor(1);
      const outcome = yield* fitter.fitAt(lambda);
      const { lambdaMax } = fitter;
      if (lambda > lambdaMax * (1 + 1e-12) && outcome.status === "converged") {
        const advice =
          lambdaMax > 0
            ? "Choose a smaller lambda, or leave it out."
            : "No penalized column is related to y.";
        session.warn(
          `lambda is ${lambda}, above lambdaMax = ${brief(lambdaMax, 6)}, so no penalized column is used. ${advice}`,
        );
      }
      return fitter.answer(lambda, outcome);
    },
  };
}
