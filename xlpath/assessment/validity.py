"""Whether blocks are distinct from each other, and predictors from their companions."""

import numpy as np

from xlpath.estimators.design import Design
from xlpath.estimators.linalg import RANK_TOLERANCE, Batch, diagonal, eigen, outer, to_correlations
from xlpath.model.dataset import Array


def _block_means(design: Design, values: Batch, own_value: float) -> Batch:
    """Means between every two blocks, and off the diagonal within each. A lone indicator has `own_value`."""
    member = design.member
    sizes = member.sum(axis=0)
    sums = member.T @ values @ member
    pairs = outer(sizes, sizes) - np.diag(np.where(sizes > 1, sizes, 0))
    diagonal(sums)[:] -= np.where(sizes > 1, sizes * own_value, 0)
    return sums / pairs


def htmt(design: Design, corr: Batch) -> Batch:
    """The heterotrait-monotrait ratio of absolute correlations (Henseler, Ringle and Sarstedt, 2015)."""
    return to_correlations(_block_means(design, abs(corr), 1.0))


def htmt2(design: Design, corr: Batch) -> Batch:
    """The same with geometric means (Roemer, Schuberth and Henseler, 2021)."""
    return to_correlations(np.exp(_block_means(design, np.log(np.maximum(abs(corr), 1e-300)), 0.0)))


def collinear(corr: Array) -> Array:
    """Which variables are exact combinations of the others."""
    values, vectors = eigen(corr)
    return (vectors[:, values <= RANK_TOLERANCE * values[0]] ** 2).sum(axis=1) > 1e-8


def variance_inflation(cov: Array) -> Array:
    """NaN for a variable that the others determine exactly."""
    corr = to_correlations(cov)
    values, vectors = eigen(corr)
    kept = values > RANK_TOLERANCE * values[0]
    return np.where(collinear(corr), np.nan, vectors[:, kept] ** 2 @ (1 / values[kept]))
