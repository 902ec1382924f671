"""Effects along the arrows."""

import numpy as np

from xlpath.estimators.design import Design
from xlpath.estimators.estimates import Estimates
from xlpath.estimators.linalg import Batch, added, transposed
from xlpath.model.dataset import Array

Route = tuple[int, ...]
MOST_ROUTES = 500  # their number can double with every latent variable


def total_effects(design: Design, paths: Batch) -> Batch:
    """From x to, with every moderator at its mean."""
    count = len(design.blocks)
    total = paths[..., :count, :].copy()
    for outcome, causes in design.linear_equations.items():
        total[..., outcome] += np.einsum("...ik,...k->...i", total[..., causes], paths[..., causes, outcome])
    return total


def reached(design: Design) -> tuple[Array, Array]:
    """Which latent variables lead to which: by any route, and by a route through others."""
    total = total_effects(design, design.adjacency) > 0
    return total, total @ design.adjacency > 0


def indirect_routes(design: Design) -> tuple[list[Route], bool]:
    """The routes through at least one mediator, and whether they are all there; long ones are cut first."""
    following = [np.flatnonzero(row).tolist() for row in design.adjacency]
    routes: list[Route] = []
    level: list[Route] = [(j, k) for j in design.causal_order for k in following[j]]
    while level := [(*route, k) for route in level for k in following[route[-1]]]:
        if len(routes) + len(level) > MOST_ROUTES:
            return routes or level[:MOST_ROUTES], False
        routes += level
    return routes, True


def route_effects(routes: list[Route], paths: Batch) -> Batch:
    effects = np.empty((*paths.shape[:-2], len(routes)))
    for k, route in enumerate(routes):
        effects[..., k] = paths[..., route[:-1], route[1:]].prod(axis=-1)
    return effects


def predicted_scores(design: Design, found: Estimates, scores: Batch) -> Batch:
    """Members x cases x latent variables: the exogenous scores as they are, the others predicted from them."""
    centres = None
    if design.products:
        # A product is centred on its own mean, which is smaller for predicted scores than for observed ones.
        linear = _along_arrows(
            design, found, np.broadcast_to(np.eye(len(design.blocks)), found.latent_corr.shape), None
        )
        centres = transposed(linear) @ found.latent_corr @ linear
    return _along_arrows(design, found, scores, centres)


def _along_arrows(design: Design, found: Estimates, scores: Batch, centres: Batch | None) -> Batch:
    """With no centres, products are left out."""
    count, wholes = len(design.blocks), predicted_parts(design)
    equations = design.linear_equations if centres is None else design.equations
    known: dict[int, Batch] = {}

    def term(t: int) -> Batch:
        if t >= count and centres is not None:
            first, second = design.products[t - count]
            return term(first) * term(second) - centres[:, first, second, None]
        if t not in known:
            known[t] = scores[..., t]
            if t in equations:
                known[t] = added(found.paths[:, k, t, None] * term(k) for k in equations[t])
            elif t in wholes:
                known[t] = found.loadings[:, wholes[t], None] * term(design.owner[wholes[t]])
        return known[t]

    for j in design.causal_order:
        term(j)
    return np.stack([known[j] for j in range(count)], axis=-1)


def predicted_parts(design: Design) -> dict[int, int]:
    """The parts of higher-order outcomes, each with its column in that block."""
    return {
        part: block.columns.start + k
        for j, block in enumerate(design.blocks)
        for k, part in enumerate(block.parts)
        if j in design.equations
    }
