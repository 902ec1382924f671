"""The bootstrap of any statistics, with percentile and BCa intervals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlpath.assessment.tails import normal_cdf, normal_quantile, two_sided_t
from xlpath.estimators.design import Design
from xlpath.estimators.estimates import Estimates
from xlpath.estimators.fitting import estimate
from xlpath.estimators.linalg import Batch, added
from xlpath.estimators.sample import Cases
from xlpath.model.dataset import Array
from xlpath.resampling.batches import Runner, bootstrap_counts, member_bytes

Statistics = Callable[[Estimates], Batch]  # members x statistics
STREAM = 0
JACKKNIFE_GROUPS = 1000  # past this many cases, the jackknife leaves out groups of them


@dataclass(frozen=True)
class Failures:
    constant: Array  # by column of the cases: in how many resamples
    unsettled: int
    total: int


@dataclass(frozen=True)
class Bootstrap:
    """One entry per statistic."""

    estimate: Array
    mean: Array
    std_error: Array
    t: Array
    p: Array
    lower: Array
    upper: Array
    upper_one_sided: Array
    failures: Failures


def bootstrap(
    design: Design,
    cases: Cases,
    full: Estimates,
    statistics: Statistics,
    runner: Runner,
    stage: str = "Bootstrap",
) -> Bootstrap:
    settings = design.settings

    def resample(members: range) -> tuple[Batch, Array, int]:
        sample = cases.sample(bootstrap_counts(settings.seed, STREAM, members, cases.count))
        found = estimate(design, sample, full)
        draws = statistics(found)[found.ok & found.converged]
        return draws.T, sample.moments.constant.sum(axis=0), int((found.ok & ~found.converged).sum())

    parts = runner.map(stage, settings.resamples, member_bytes(design, cases), resample)
    draws = np.hstack([part[0] for part in parts])
    failures = Failures(
        added(part[1] for part in parts), sum(part[2] for part in parts), settings.resamples - draws.shape[1]
    )
    del parts
    with np.errstate(all="ignore"):
        estimates = statistics(full)[0]
        if draws.shape[1] < 2:
            draws = np.full((len(estimates), 2), np.nan)
        draws = np.ascontiguousarray(draws)
        draws.sort(axis=1)
        tail = 1 - settings.confidence
        levels = np.tile([tail / 2, 1 - tail / 2, 1 - tail], (len(draws), 1))
        # A statistic that cannot vary, such as a lone indicator's loading, has no test.
        fixed = draws[:, -1] - draws[:, 0] <= 1e-11 * abs(estimates)
        if settings.interval == "BCa":
            acceleration = _acceleration(design, cases, full, statistics, runner)
            levels = np.where(fixed[:, None], levels, _corrected(levels, draws, estimates, acceleration))
        std_error = np.where(fixed, np.nan, draws.std(axis=1, ddof=1))
        t = estimates / std_error
        lower, upper, one_sided = _quantiles(draws, levels).T
    cases.release()
    return Bootstrap(
        estimates,
        draws.mean(axis=1),
        std_error,
        t,
        two_sided_t(t, cases.count - 1),
        lower,
        upper,
        one_sided,
        failures,
    )


def _quantiles(ordered: Array, levels: Array) -> Array:
    position = np.nan_to_num(levels) * (ordered.shape[1] - 1)
    below = np.minimum(position.astype(int), ordered.shape[1] - 2)
    low, high = np.take_along_axis(ordered, below, 1), np.take_along_axis(ordered, below + 1, 1)
    return np.where(np.isnan(levels), np.nan, low + (position - below) * (high - low))


def _corrected(levels: Array, draws: Array, estimates: Array, acceleration: Array) -> Array:
    """Efron's (1987) bias-corrected and accelerated levels."""
    count = draws.shape[1]
    below = ((draws < estimates[:, None]).sum(axis=1) + (draws <= estimates[:, None]).sum(axis=1)) / 2
    bias = normal_quantile(np.clip(below, 0.5, count - 0.5) / count)[:, None]
    shifted = bias + normal_quantile(levels)
    return normal_cdf(bias + shifted / np.maximum(1 - acceleration[:, None] * shifted, 1e-9))


def _acceleration(
    design: Design, cases: Cases, full: Estimates, statistics: Statistics, runner: Runner
) -> Array:
    groups = min(cases.count, JACKKNIFE_GROUPS)
    group = np.arange(cases.count) % groups

    def leave_out(members: range) -> Batch:
        found = estimate(design, cases.sample((group != np.array(members)[:, None]).astype(float)), full)
        return statistics(found)[found.ok]

    values = np.vstack(runner.map("Jackknife", groups, member_bytes(design, cases), leave_out))
    gaps = values.sum(axis=0) / len(values) - values
    gaps /= abs(gaps).max(axis=0, initial=0)
    return np.nan_to_num((gaps**3).sum(axis=0) / (6 * (gaps**2).sum(axis=0) ** 1.5))
