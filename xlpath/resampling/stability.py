"""EM's sub-sample check (Tami, Bry and Lavergne, section 5.4): five separate fifths against the whole."""

import numpy as np

from xlpath.assessment.units import indicator_units
from xlpath.estimators.design import Design
from xlpath.estimators.estimates import Estimates
from xlpath.estimators.fitting import estimate
from xlpath.estimators.linalg import Batch
from xlpath.estimators.sample import Cases
from xlpath.resampling.batches import fold_numbers

STREAM = 4
SUBSAMPLES = 5


def subsample_agreement(design: Design, cases: Cases, full: Estimates) -> list[dict[str, float]]:
    fold = fold_numbers(design.settings.seed, STREAM, cases.count, SUBSAMPLES)
    sample = cases.sample((fold == np.arange(SUBSAMPLES)[:, None]).astype(float))
    found = estimate(design, sample, full)
    assert found.factors is not None and full.factors is not None
    parameters, reference = _parameters(design, found, full), _parameters(design, full, full)[0]
    scores, whole = (
        sample.scores(found.factors.score_weights),
        cases.sample().scores(full.factors.score_weights)[0],
    )
    rows = []
    for m in range(SUBSAMPLES):
        own = fold == m
        row: dict[str, float] = {"subsample": m + 1, "cases": int(own.sum())}
        if found.ok[m]:
            pairs = zip(scores[m, own].T, whole[own].T, strict=True)
            row |= {
                "parameter_mse": np.mean((parameters[m] - reference) ** 2),
                "parameter_correlation": np.corrcoef(parameters[m], reference)[0, 1],
                "factor_mse": np.mean((scores[m, own] - whole[own]) ** 2),
                "factor_correlation": np.mean([np.corrcoef(a, b)[0, 1] for a, b in pairs]),
            }
        rows.append(row)
    return rows


def _parameters(design: Design, found: Estimates, full: Estimates) -> Batch:
    """The paper's theta, in the units of the whole sample's report."""
    model, moments, width = found.factors, found.moments, len(design.owner)
    assert model is not None
    to_reported = indicator_units(design, full) / full.moments.sd[:, :width]
    unit = moments.sd[:, :width] * to_reported
    slopes = model.slopes * unit[:, None, :] / moments.sd[:, width:, None]
    centre = full.moments.mean[:, :width] * (design.settings.scaling in ("standardized", "rescaled"))
    intercepts = (moments.mean[:, :width] - centre) * to_reported - (moments.mean[:, None, width:] @ slopes)[
        :, 0
    ]
    acting = np.array(
        [[t in design.blocks[j].covariates for j in design.owner] for t in range(width, moments.sd.shape[1])],
        dtype=bool,
    )
    variances = model.error_variances * unit**2
    if design.settings.error_variances == "per block":
        variances = variances @ design.member / design.member.sum(axis=0)
    return np.hstack(
        [
            intercepts,
            slopes[:, acting.reshape(-1, width)],
            model.coefficients * unit,
            model.paths[:, *design.ends],
            variances,
        ]
    )
