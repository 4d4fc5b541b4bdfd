"""A quasi-Newton minimiser within bounds, for objectives that are kernels.

An objective is `f(x, problem, gradient)`: it fills `gradient` and returns the value.
"""

from typing import Any

import numpy as np

from models.aliases import Floats
from models.compiled import kernel, template
from models.numerics.linear import cholesky, dot, ridged_cholesky, solve

CONVERGED_GRADIENT = 1e-3
_ROUNDS = 3
_ITERATIONS = 60
_LONGEST_STEP = 1.0
_DIFFERENCE = 1e-5
_ROUNDING = 1e-11


@template
def minimise(
    objective: Any, x: Floats, bounds: Floats, problem: Any, hessian: Floats
) -> tuple[float, bool]:
    """Move `x` to a minimum within `bounds` (two rows). Returns the value and convergence.

    `hessian` holds a first guess of the curvature, and is left holding the measured one, in which
    a parameter at a bound has the row of the identity.
    """
    size = len(x)
    gradient, trial, trial_gradient = np.zeros(size), np.zeros(size), np.zeros(size)
    _move(x, trial, 0.0, bounds, x)
    value = objective(x, problem, gradient)
    converged = False
    for _ in range(_ROUNDS):
        for _ in range(_ITERATIONS):
            if not _steepest(x, gradient, bounds) > CONVERGED_GRADIENT:
                break
            direction = _direction(x, gradient, bounds, hessian)
            length, trial_value = 1.0, np.inf
            while length > 1e-6:
                _move(x, direction, length, bounds, trial)
                trial_value = objective(trial, problem, trial_gradient)
                if trial_value <= value + _ROUNDING * (1.0 + abs(value)):
                    break
                length *= 0.3
            if length <= 1e-6:
                break
            _accept(x, gradient, trial, trial_gradient, hessian)
            value = trial_value
        measured = np.isfinite(value)
        for i in range(size):
            _move(x, trial, 0.0, bounds, trial)
            if not _held(x, gradient, bounds, i):
                trial[i] += _DIFFERENCE
                measured &= np.isfinite(objective(trial, problem, trial_gradient))
            for j in range(size):
                hessian[i, j] = (trial_gradient[j] - gradient[j]) / _DIFFERENCE
        converged = _judge(x, gradient, bounds, hessian) and measured
        if not _steepest(x, gradient, bounds) > CONVERGED_GRADIENT or not measured:
            break
    return value, converged


@kernel
def _move(x: Floats, direction: Floats, length: float, bounds: Floats, moved: Floats) -> None:
    for i in range(len(x)):
        moved[i] = min(max(x[i] + length * direction[i], bounds[0, i]), bounds[1, i])


@kernel
def _held(x: Floats, gradient: Floats, bounds: Floats, i: int) -> bool:
    return (x[i] <= bounds[0, i] and gradient[i] >= 0) or (
        x[i] >= bounds[1, i] and gradient[i] <= 0
    )


@kernel
def _steepest(x: Floats, gradient: Floats, bounds: Floats) -> float:
    """The largest free gradient. For a parameter above 1, that in its log, which is stricter."""
    largest = 0.0
    for i in range(len(x)):
        slope = abs(gradient[i]) * max(1.0, x[i])
        if not _held(x, gradient, bounds, i) and not slope <= largest:
            largest = slope
    return largest


@kernel
def _isolate(matrix: Floats, i: int) -> None:
    for j in range(len(matrix)):
        matrix[i, j] = matrix[j, i] = 0.0
    matrix[i, i] = 1.0


@kernel
def _direction(x: Floats, gradient: Floats, bounds: Floats, hessian: Floats) -> Floats:
    """Newton's step in the parameters that are free to take it."""
    size = len(x)
    matrix, factor, step = hessian.copy(), np.zeros((size, size)), np.zeros(size)
    downhill = np.zeros(size)
    for i in range(size):
        if _held(x, gradient, bounds, i):
            _isolate(matrix, i)
        else:
            downhill[i] = -gradient[i]
    blocked = True
    while blocked:
        step = downhill.copy()
        if np.isnan(ridged_cholesky(matrix, factor)):
            break  # The curvature is lost, and straight downhill is all that is left.
        solve(factor, step)
        blocked = False
        for i in range(size):
            outward = x[i] <= bounds[0, i] if step[i] < 0 else x[i] >= bounds[1, i]
            if outward and abs(step[i]) > 0 and not (downhill[i] == 0 and matrix[i, i] == 1):
                _isolate(matrix, i)
                downhill[i], blocked = 0.0, True
    longest = _LONGEST_STEP
    for i in range(size):
        longest = max(longest, abs(step[i]))
    for i in range(size):
        step[i] *= _LONGEST_STEP / longest
    return step


@kernel
def _accept(
    x: Floats, gradient: Floats, new: Floats, new_gradient: Floats, hessian: Floats
) -> None:
    """Take the step, and update the curvature by BFGS with Powell's damping."""
    size = len(x)
    step, change, expected = np.zeros(size), np.zeros(size), np.zeros(size)
    for i in range(size):
        step[i], change[i] = new[i] - x[i], new_gradient[i] - gradient[i]
        x[i], gradient[i] = new[i], new_gradient[i]
    for i in range(size):
        expected[i] = dot(hessian[i], step)
    predicted, seen = dot(step, expected), dot(step, change)
    if not predicted > 0.0:
        return
    if seen < 0.2 * predicted:
        weight = 0.8 * predicted / (predicted - seen)
        for i in range(size):
            change[i] = weight * change[i] + (1.0 - weight) * expected[i]
        seen = 0.2 * predicted
    for i in range(size):
        for j in range(size):
            hessian[i, j] += change[i] * change[j] / seen - expected[i] * expected[j] / predicted


@kernel
def _judge(x: Floats, gradient: Floats, bounds: Floats, hessian: Floats) -> bool:
    """Whether `x` is a minimum. If not, `hessian` is left definite, for another round."""
    size = len(x)
    for i in range(size):
        for j in range(i):
            hessian[i, j] = hessian[j, i] = (hessian[i, j] + hessian[j, i]) / 2.0
    for i in range(size):
        if _held(x, gradient, bounds, i):
            _isolate(hessian, i)
    factor = np.zeros((size, size))
    if cholesky(hessian, 0.0, factor):
        return _steepest(x, gradient, bounds) <= CONVERGED_GRADIENT
    ridge = ridged_cholesky(hessian, factor)
    for i in range(size):
        hessian[i, i] += ridge
    return False
