"""Fixed-point iteration of a batch, each member stopping on its own."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlpath.estimators.estimates import Solution
from xlpath.estimators.linalg import Batch
from xlpath.model.settings import Settings

Step = Callable[[Batch, int], Batch]


def iterate(stepper: Callable[[Any], Step], start: Batch, settings: Settings) -> Solution:
    """Repeat until no entry of the state moves by more than the tolerance.

    `stepper(index)` makes the step for those members. A member's result is taken in the round in which it
    settles, so it does not depend on which others share its batch.
    """
    final = start.copy()
    iterations = np.full(len(start), settings.maximum_iterations)
    converged = np.zeros(len(start), dtype=bool)
    index, running = np.arange(len(start)), np.ones(len(start), dtype=bool)
    state, step = start, stepper(slice(None))
    for turn in range(1, settings.maximum_iterations + 1):
        moved = step(state, turn)
        change = abs(moved - state).max(axis=1)
        state = moved
        if (done := running & ~(change > settings.tolerance)).any():
            final[index[done]], iterations[index[done]] = state[done], turn
            converged[index[done]] = np.isfinite(change[done])
            running &= ~done
            if not running.any():
                break
            if running.mean() < 0.6:
                index, state, running = index[running], state[running], running[running]
                step = stepper(index)
    final[index[running]] = state[running]
    return Solution(final, iterations, converged)
