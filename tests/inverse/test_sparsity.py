import multiprocessing
from dataclasses import replace

import numpy as np
import pytest

from eegview.anatomy.sources import triangle_sources
from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from eegview.forward.sphere import sphere_gain
from eegview.inverse.problem import Problem
from eegview.inverse.registry import METHODS
from eegview.inverse.sparsity import exact
from eegview.inverse.sparsity.transforms import face_wavelets, variation
from eegview.inverse.sparsity.vertex_wavelets import vertex_wavelets


@pytest.fixture(scope="module")
def problem():
    ball, rng = unit_sphere(3), np.random.default_rng(0)
    folded = Surface(
        ball.vertices_mm * rng.uniform(57, 63, (len(ball.vertices_mm), 1)), ball.triangles
    )
    sources = triangle_sources(folded, Surface(80 * ball.vertices_mm, ball.triangles))
    electrodes_mm = 90 * unit_sphere(1).vertices_mm
    gain = sphere_gain(
        np.array([80.0, 85, 90]),
        np.array([0.33, 0.0165, 0.33]),
        electrodes_mm,
        sources.positions_mm,
    )
    gain = np.einsum("msx,sx->ms", gain, sources.normals)
    field = gain @ (
        sources.sizes * (np.linalg.norm(sources.positions_mm - (0, 40, 45), axis=1) < 18)
    )
    data = np.outer(15 * field / field.std(), [0.01, 0, 1, 0, 0.5]) + rng.normal(size=(42, 5))
    return Problem(gain[:, :, None], data, np.arange(-2, 3) / 500, (-0.004, 0.004), sources)


@pytest.mark.parametrize("level", [1, 4])
def test_the_wavelets_reconstruct_and_their_details_ignore_a_constant(problem, level):
    basis, values = (
        face_wavelets(problem.sources, level),
        np.random.default_rng(0).normal(size=1280),
    )
    np.testing.assert_allclose(basis.synthesis @ (basis.analysis @ values), values, atol=1e-10)
    of_constant = basis.analysis @ np.ones(1280)
    means = of_constant[np.abs(of_constant) > 1e-9]
    np.testing.assert_allclose(means, 1)
    assert 1280 / 4**level <= len(means) < 1280 / 3**level
    assert variation(problem.sources).shape == (1920, 1280)


@pytest.mark.parametrize("name", ["ssi", "w-ssi", "v-ssi", "vw-ssi"])
def test_the_fast_solver_reaches_clarabels_objective_within_the_constraint(
    problem, name, monkeypatch
):
    seen = []

    def in_process(program, penalty, progress):
        seen.append((program, penalty))
        return exact.by_clarabel(program, penalty)

    monkeypatch.setattr(exact, "solve_exactly", in_process)
    theirs = METHODS[name].solve(problem, {"solver": "exact"}).signed[:, 0]
    ours, ((program, penalty),) = METHODS[name].solve(problem, {}), seen
    densities = ours.signed[:, ours.index_at(0)]
    assert np.abs(penalty @ densities).sum() == pytest.approx(
        np.abs(penalty @ theirs).sum(), rel=0.01
    )
    assert (
        np.linalg.norm(problem.data[:, 2] - program.fields @ densities) <= 1.001 * program.radii[0]
    )
    assert not ours.at(-0.004).any(), "a sample within the noise needs no source"
    assert not ours.warnings


@pytest.mark.parametrize("name", ["ssi", "vw-ssi"])
def test_the_gains_scale_changes_only_the_unit(problem, name):
    plain = METHODS[name].solve(problem, {}).at(0)
    scaled = METHODS[name].solve(replace(problem, gain=1e12 * problem.gain), {}).at(0)
    np.testing.assert_allclose(1e12 * scaled, plain, atol=0.01 * plain.max())


def test_the_exact_solver_runs_in_a_child_that_cancel_ends(problem):
    def cancel(share, text):
        if text == "Solving exactly":
            raise Cancelled

    with pytest.raises(Cancelled):
        METHODS["ssi"].solve(problem, {"solver": "exact"}, Progress(cancel))
    assert not multiprocessing.active_children()
    peaks = [METHODS["ssi"].solve(problem, {"solver": s}).at(0).argmax() for s in ("exact", "fast")]
    assert peaks[0] == peaks[1]


def test_vertex_wavelets_are_a_basis_whose_details_have_no_mean(problem, head):
    functions, sizes = vertex_wavelets(problem.sources, 2).toarray(), problem.sources.sizes
    assert np.linalg.matrix_rank(functions) == functions.shape[1] == 642
    np.testing.assert_allclose(sizes @ functions[:, :-42], 0, atol=1e-9)
    np.testing.assert_allclose(functions[:, -42:].sum(axis=1), 1)
    assert vertex_wavelets(head.triangle_sources, 4).shape == (40960, 20484)


def test_the_vertex_wavelet_agrees_with_clarabel_and_needs_a_subdivided_mesh(problem, monkeypatch):
    monkeypatch.setattr(exact, "solve_exactly", lambda *given: exact.by_clarabel(*given[:2]))
    chosen = {"wavelet": "vertex", "level": 1}
    ours, theirs = (
        METHODS["w-ssi"].solve(problem, chosen | {"solver": s}).at(0) for s in ("fast", "exact")
    )
    np.testing.assert_allclose(ours, theirs, atol=0.01 * ours.max())
    shuffled = np.random.default_rng(0).permutation(642)[problem.sources.corners]
    with pytest.raises(InputError, match="subdivision"):
        METHODS["w-ssi"].solve(
            replace(problem, sources=replace(problem.sources, corners=shuffled)), chosen
        )
