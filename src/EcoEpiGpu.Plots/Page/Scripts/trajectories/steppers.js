// One step of each method, from the engine's own tableaux. Both give { y, slope, error }.
import { about } from "about.js";
import { drift, jacobian, rates } from "equations.js";

const { explicit, stiff } = about.solver;

/** y + h·Σ weight·stage */
function add(y, h, weights, stages) {
  return y.map((start, i) => {
    let sum = 0;
    for (let s = 0; s < weights.length; s++) sum += weights[s] * stages[s][i];
    return start + h * sum;
  });
}

/** With delays it reads their past, which may jump where the step begins, and also gives what that needs of the step. */
export function dormandPrince(y, slope, t, h, point, past) {
  const stage = (at, time) => rates(past ? past.complete(at, time, h) : at, time, point);
  const slopes = [past ? stage([...y], t) : slope];
  let next = y;
  explicit.weights.forEach((weights, s) => {
    next = add(y, h, weights, slopes);
    slopes.push(stage(next, t + explicit.times[s] * h));
  });
  const weighted = (weights) => add(y.map(() => 0), h, weights, slopes);
  const step = { y: next, slope: slopes.at(-1), error: weighted(explicit.errorWeights) };
  past?.addErrors(step, t + h, h);
  return past ? { ...step, firstSlope: slopes[0], bulge: weighted(explicit.bulgeWeights) } : step;
}

/** Factors a matrix in place, with partial pivoting, and gives the function that solves with it. */
function factor(matrix) {
  const n = matrix.length;
  const order = matrix.map((_, i) => i);
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(matrix[i][k]) > Math.abs(matrix[pivot][k])) pivot = i;
    [matrix[k], matrix[pivot], order[k], order[pivot]] = [matrix[pivot], matrix[k], order[pivot], order[k]];
    for (let i = k + 1; i < n; i++) {
      matrix[i][k] /= matrix[k][k];
      for (let j = k + 1; j < n; j++) matrix[i][j] -= matrix[i][k] * matrix[k][j];
    }
  }
  return (right) => {
    const x = order.map((i) => right[i]);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) x[i] -= matrix[i][j] * x[j];
    for (let i = n - 1; i >= 0; i--) {
      for (let j = i + 1; j < n; j++) x[i] -= matrix[i][j] * x[j];
      x[i] /= matrix[i][i];
    }
    return x;
  };
}

export function rosenbrock(y, slope, t, h, point) {
  const [derivatives, inTime] = [jacobian(y, t, point), drift(y, t, point)];
  const solve = factor(y.map((_, i) => y.map((_, j) => (i === j ? 1 / (stiff.gamma * h) : 0) - derivatives[i * y.length + j])));
  const stages = [];
  let at = y;
  stiff.weights.forEach((weights, s) => {
    at = add(y, 1, weights, stages);
    const right = add(s === 0 ? slope : rates(at, t + stiff.times[s] * h, point), 1 / h, stiff.couplings[s], stages);
    stages.push(solve(add(right, h, [stiff.timeWeights[s]], [inTime])));
  });
  const next = add(at, 1, [1], [stages.at(-1)]);
  return { y: next, slope: rates(next, t + h, point), error: stages.at(-1) };
}
