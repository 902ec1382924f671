"""PLS against a plain loop over the rows, and against the identities between its options."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import (
    ARROWS,
    BLOCKS,
    assert_same,
    fit,
    in_mode,
    keyed,
    measure,
    refusal,
    said,
    simulate,
    standardize,
)

DATA = simulate() * np.linspace(1, 3, 9)


def slopes(x, y):
    return np.linalg.lstsq(x, y, rcond=None)[0]


def pls1(x, y, components):
    """NIPALS with deflation; returns the fitted values."""
    fitted, left = np.zeros_like(y), x.copy()
    for _ in range(components):
        t = left @ (left.T @ y)
        fitted += t * (t @ y) / (t @ t)
        left -= np.outer(t, t @ left) / (t @ t)
    return fitted


OUTER = {
    "A": lambda x, z: x @ (x.T @ z),
    "B": lambda x, z: x @ slopes(x, z),
    "C": lambda x, z: x @ np.sign(x.T @ z),
    "PLS": lambda x, z: pls1(x, z, 2),
    "PCA": lambda x, z: (u := np.linalg.svd(x, full_matrices=False)[0][:, 0]) * np.sign(u @ x.sum(axis=1)),
    "Sum": lambda x, z: x.sum(axis=1),
    "MIMIC": lambda x, z: x[:, :1] @ (x[:, :1].T @ z / len(z)) + x[:, 1:] @ slopes(x[:, 1:], z),
}


def by_loop(mode, scheme, raw):
    x = {
        name: (DATA[items] - DATA[items].mean()).to_numpy() if raw else standardize(DATA[items])
        for name, items in BLOCKS.items()
    }
    y = {name: standardize(block.sum(axis=1)) for name, block in x.items()}
    for _ in range(80):
        for name in BLOCKS:
            causes = [a for a, b in ARROWS if b == name]
            weights = {other: np.mean(y[name] * y[other]) for other in BLOCKS if other != name}
            if scheme in ("centroid", "horst"):
                weights = {other: np.sign(r) if scheme == "centroid" else 1 for other, r in weights.items()}
            if scheme == "path" and causes:
                weights |= dict(
                    zip(causes, slopes(np.column_stack([y[c] for c in causes]), y[name]), strict=True)
                )
            y[name] = standardize(OUTER[mode](x[name], sum(w * y[other] for other, w in weights.items())))
    return np.column_stack(list(y.values()))


@pytest.mark.parametrize("scaling", ["standardized", "raw"])
@pytest.mark.parametrize("scheme", ["path", "centroid", "factorial", "horst"])
@pytest.mark.parametrize("mode", OUTER)
def test_scores_match_a_plain_loop(mode, scheme, scaling):
    mimic = {
        name: [{"indicators": items[0], "mode": "A"}, {"indicators": items[1:], "mode": "B"}]
        for name, items in BLOCKS.items()
    }
    results = fit(DATA, mimic if mode == "MIMIC" else in_mode(mode), scheme=scheme, scaling=scaling)
    assert_allclose(
        results.tables["scores"][list(BLOCKS)], by_loop(mode, scheme, scaling == "raw"), atol=1e-8
    )


@pytest.mark.parametrize("scaling", ["standardized", "raw"])
@pytest.mark.parametrize(("components", "mode"), [(1, "A"), (3, "B"), (9, "B")])
def test_mode_pls_runs_from_mode_a_to_mode_b(components, mode, scaling):
    by_pls = fit(DATA, in_mode("PLS", components=components), scaling=scaling)
    assert_same(
        by_pls, fit(DATA, in_mode(mode), scaling=scaling), ["indicators", "paths"], ["weight", "coefficient"]
    )


def test_structural_pls_regression():
    assert_same(
        fit(structural_regression="PLS", structural_components=2),
        fit(),
        ["paths", "latents"],
        ["coefficient", "r2"],
    )
    results = fit(structural_regression="PLS", structural_components=1)
    scores, paths = results.tables["scores"], keyed(results, "paths").coefficient
    fitted = pls1(scores[["A", "B"]].to_numpy(), scores.C.to_numpy(), 1)
    assert_allclose(paths["A", "C"] * scores.A + paths["B", "C"] * scores.B, fitted)
    assert keyed(results, "latents").r2["C"] == pytest.approx(fitted.var())


@pytest.mark.parametrize("metric", [2, 3])
def test_metrics_2_and_3_change_the_units_and_not_the_paths(metric):
    plain, other = fit(DATA), fit(DATA, scaling=metric)
    assert_same(plain, other, ["paths", "effects"])
    ours, theirs = (results.tables["indicators"] for results in (plain, other))
    assert_allclose(theirs.weight * DATA.std(ddof=0).to_numpy(), ours.weight)
    assert_allclose(theirs.coefficient, ours.loading * DATA.std(ddof=0).to_numpy())


@pytest.mark.parametrize("scaling", ["reduced", "raw"])
def test_latent_means_and_intercepts(scaling):
    results = fit(DATA, scaling=scaling)
    weights, latents = keyed(results, "indicators").weight, keyed(results, "latents")
    y = {name: DATA[items] @ weights[name] for name, items in BLOCKS.items()}
    assert_allclose(latents["mean"], [score.mean() for score in y.values()])
    assert latents.intercept["C"] == pytest.approx(
        slopes(np.column_stack([np.ones(len(DATA)), y["A"], y["B"]]), y["C"])[0]
    )
    assert not keyed(fit(DATA, scaling="rescaled"), "latents")["mean"].any()


def test_scores_on_the_answer_scale_are_weighted_means():
    data = simulate(answers=True)
    results = fit(data, scale_minimum=0, scale_maximum=10)
    shares = keyed(results, "indicators").normalized_weight["A"]
    assert shares.sum() == pytest.approx(1)
    assert_allclose(results.tables["scores_original"].A, data[BLOCKS["A"]] @ shares)
    assert_allclose(results.tables["scores_0_100"].A, 10 * data[BLOCKS["A"]] @ shares)
    assert_allclose(
        fit(data).tables["scores_0_100"].A, (data[BLOCKS["A"]] @ shares - 1) / 6 * 100, atol=1e-12
    )


def test_a_block_on_a_shorter_scale_keeps_its_own_ends():
    data = simulate(answers=True)
    data[BLOCKS["B"]] = data[BLOCKS["B"]].clip(upper=5)
    assert keyed(fit(data), "latents").scale_maximum.to_dict() == {"A": 7, "B": 5, "C": 7}


@pytest.mark.parametrize(
    ("change", "reason"), [(lambda x: 8 - x, "negative weight"), (lambda x: 1000 * x, "no answer scale")]
)
def test_scores_left_off_the_scale_are_explained(change, reason):
    data = simulate(answers=True)
    results = fit(data.assign(a1=change(data.a1)))
    assert "A" not in results.tables["scores_0_100"]
    assert reason in said(results, "note")


def test_a_reversed_item_is_turned_on_its_scale():
    data = simulate(answers=True)
    marked = BLOCKS | {"A": ["a*", {"indicators": "a2", "reverse": True}]}
    assert_same(fit(data.assign(a2=8 - data.a2), marked), fit(data))


def test_most_indicators_correlate_positively_with_their_latent_variable():
    loadings = keyed(fit(DATA.assign(a1=-DATA.a1, a2=-DATA.a2)), "indicators").loading["A"]
    assert np.sign(loadings).tolist() == [1, 1, -1]


def test_horst_ties_the_signs_together():
    turned = DATA.assign(**{item: -DATA[item] for item in BLOCKS["C"]})
    assert keyed(fit(turned), "paths").coefficient["B", "C"] < 0
    results = fit(turned, scheme="horst")
    assert measure(results, "converged") == 1
    assert (keyed(results, "correlations").value > 0).all()
    assert "Horst's scheme turned C round" in said(results, "warning")


def test_two_blocks_in_mode_b_give_the_canonical_correlation():
    two = {name: BLOCKS[name] for name in "AB"}
    bases = [np.linalg.qr(standardize(DATA[items]))[0] for items in two.values()]
    canonical = np.linalg.svd(bases[0].T @ bases[1])[1][0]
    assert keyed(fit(DATA, in_mode("B", two), [("A", "B")]), "paths").coefficient["A", "B"] == pytest.approx(
        canonical
    )


def test_fractional_weights_match_repeated_rows_in_the_estimates():
    counts = np.random.default_rng(1).integers(1, 4, len(DATA))
    weighted = fit(DATA.assign(w=counts * 0.37), weight_column="w")
    assert_same(
        weighted,
        fit(DATA.loc[DATA.index.repeat(counts)]),
        ["indicators", "paths"],
        ["weight", "loading", "coefficient"],
    )
    assert measure(weighted, "cases") == len(DATA)


def test_consistent_pls_recovers_a_factor_population():
    loadings, latent = (
        np.array([0.8, 0.7, 0.6] * 3),
        np.array([[1, 0.5, 0.55], [0.5, 1, 0.65], [0.55, 0.65, 1]]),
    )
    population = np.kron(latent, np.ones((3, 3))) * np.outer(loadings, loadings)
    np.fill_diagonal(population, 1)
    exact = DATA.copy()
    exact[:] = np.linalg.qr(standardize(DATA))[0] @ np.linalg.cholesky(population).T
    results = fit(exact, method="PLSc")
    assert_allclose(results.tables["indicators"].loading, loadings)
    assert_allclose(results.tables["paths"].coefficient, [0.5, 0.3, 0.5])
    assert measure(results, "srmr") == pytest.approx(0, abs=1e-8)
    assert "is admissible" in said(results, "note")


def test_an_inadmissible_consistent_solution_is_called_so():
    data = simulate(cases=25, seed=3)
    results = fit(data.assign(a1=data.b1 + 0.3 * data.a1), method="PLSc")
    assert measure(results, "admissible") == 0
    assert "inadmissible" in results.findings[0].text


MODERATED = [*ARROWS, ("A * B", "C")]


def test_two_stage_interaction_and_its_slopes():
    results = fit(DATA, arrows=[*MODERATED, ("A × A", "B")])
    y, paths = results.tables["scores"], keyed(results, "paths").coefficient
    constant, a, b, product = slopes(np.column_stack([np.ones(len(y)), y.A, y.B, y.A * y.B]), y.C)
    assert_allclose([paths["A", "C"], paths["B", "C"], paths["A * B", "C"]], [a, b, product])
    assert paths["A * A", "B"] == pytest.approx(
        slopes(np.column_stack([np.ones(len(y)), y.A, y.A**2]), y.B)[2]
    )
    high = keyed(results, "slopes").loc["A * B", "C", "high (+1 SD)"]
    assert_allclose([high.slope, high.at_high], [a + product, constant + a + b + product])


@pytest.mark.parametrize("approach", ["product-indicator", "orthogonal"])
def test_product_indicators_of_single_items_are_moderated_regression(approach):
    lone = {"A": ["a1"], "B": ["b1"], "C": ["c1"]}
    paths, expected = (
        keyed(fit(DATA, lone, MODERATED, interactions=way), "paths").coefficient
        for way in (approach, "two-stage")
    )
    assert paths["A * B", "C"] == pytest.approx(expected["A * B", "C"])
    main = keyed(fit(DATA, lone), "paths").coefficient if approach == "orthogonal" else expected
    assert paths["A", "C"] == pytest.approx(main["A", "C"])


@pytest.mark.parametrize("approach", ["two-stage", "product-indicator", "orthogonal"])
def test_every_approach_finds_a_known_interaction(approach):
    random = np.random.default_rng(5)
    a, b, noise = random.normal(size=(3, 4000))
    true = {"A": a, "B": b, "C": 0.4 * a + 0.3 * b - 0.4 * a * b + np.sqrt(0.59) * noise}
    data = simulate(cases=4000).assign(
        **{item: true[name] + 0.1 * random.normal(size=4000) for name in BLOCKS for item in BLOCKS[name]}
    )
    results = fit(data, arrows=[("A * B", "C")], interactions=approach, resamples=20)
    assert keyed(results, "paths").coefficient["A * B", "C"] == pytest.approx(-0.4, abs=0.04)
    assert keyed(results, "bootstrap").upper["path", "A * B", "C"] < -0.3
    assert "A → C was added" in said(results, "note")


def test_a_two_stage_higher_order_block_is_two_fits():
    whole = fit(DATA, BLOCKS | {"H": ["A", "B"]}, [("H", "C")], resamples=20, prediction_folds=5)
    first = fit(DATA, arrows=[("A", "C"), ("B", "C")]).tables["scores"]
    second = fit(DATA.assign(A=first.A, B=first.B), {"H": ["A", "B"], "C": BLOCKS["C"]}, [("H", "C")])
    assert_allclose(whole.tables["scores"].H, second.tables["scores"].H, atol=1e-8)
    assert_allclose(whole.tables["scores"].A, first.A, atol=1e-8)
    assert ("weight", "H", "A") in keyed(whole, "bootstrap").index


def test_a_superblock_repeats_its_parts_indicators():
    superblock = fit(
        DATA,
        BLOCKS | {"H": {"indicators": "A, B", "mode": "B"}},
        [("H", "C")],
        higher_order="repeated indicators",
    )
    spelt_out = BLOCKS | {"H": {"indicators": "a*, b*", "mode": "B"}}
    assert_same(
        superblock, fit(DATA, spelt_out, [("H", "C"), ("A", "H"), ("B", "H")]), ["indicators", "paths"]
    )


def test_an_arrow_from_a_part_to_its_two_stage_whole_is_refused():
    assert "repeated indicators" in refusal(fit, DATA, BLOCKS | {"H": ["A", "B"]}, [("H", "C"), ("A", "H")])
