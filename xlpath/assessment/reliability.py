"""How well one block's indicators hang together."""

import numpy as np

from xlpath.estimators.linalg import eigen
from xlpath.estimators.modes import first_component
from xlpath.model.dataset import Array


def cronbach_alpha(cov: Array) -> float:
    """Standardized when given correlations, raw when given covariances."""
    size = len(cov)
    return float(size / (size - 1) * (1 - np.trace(cov) / cov.sum()))


def composite_reliability(loadings: Array) -> float:
    """(sum of r)^2 / ((sum of r)^2 + sum of (1 - r^2))."""
    common = loadings.sum() ** 2
    return float(common / (common + (1 - loadings**2).sum()))


def eigenvalues(corr: Array) -> Array:
    return np.maximum(eigen(corr)[0], 0)


def component_loadings(corr: Array) -> Array:
    """Correlations with the block's first principal component."""
    weights = first_component(corr, np.ones(len(corr)))
    return corr @ weights / np.sqrt(weights @ corr @ weights)


def dillon_goldstein_rho(corr: Array) -> float:
    return composite_reliability(component_loadings(corr))
