import { type Job, type Solving, solving } from "../core/entry";
import { readOptions } from "../core/options";
import { report } from "../core/report";
import type { MatrixInput } from "../linalg/matrix-input";
import { DESIGN_OPTIONS } from "./regression/data";
import { Design } from "./regression/design";
import { FAMILY_OPTIONS, readFamily } from "./regression/family";
import { Fitter, METHOD } from "./regression/fitter";
import type { CrossValidation, CrossValidationOptions, Label } from "./regression/types";
import { FOLD_OPTIONS, readSearch, validate } from "./regression/validate";

function plan(X: MatrixInput, y: ArrayLike<Label>, given?: CrossValidationOptions): Job<CrossValidation> {
  const options = readOptions("crossValidate", given, [
    ...FOLD_OPTIONS,
    ...DESIGN_OPTIONS,
    ...FAMILY_OPTIONS,
  ]);
  const [data, regularizer] = readFamily(X, y, options);
  const search = readSearch(options, data);
  return {
    options,
    bytes: Fitter.bytes(data),
    *run(session) {
      const { fitter, validation, outcome } = yield* validate(
        session,
        new Design(session, data),
        regularizer,
        search,
      );
      return {
        ...validation,
        fit: fitter.answer(validation.bestLambda, outcome),
        ...report(session, outcome, METHOD),
      };
    },
  };
}

/**
 * Scores `regularizationPath` on held-out rows, and fits all the rows at the best λ. The 10 folds are drawn
 * from `seed` and stratified by class, and each is standardized on its own training rows.
 */
export const crossValidate: Solving<
  [X: MatrixInput, y: ArrayLike<Label>, options?: CrossValidationOptions],
  CrossValidation
> = /* @__PURE__ */ solving(plan);
