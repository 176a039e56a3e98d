export const targetOf = (problem, loss) =>
  ({ logistic: problem.labels, poisson: problem.counts })[loss] ?? problem.y;
export const parameters = (fit) => [fit.intercept, ...fit.coef];
