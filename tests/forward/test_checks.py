from dataclasses import replace

import numpy as np
import pytest

from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from eegview.forward.bem import bem_lead_field
from eegview.forward.checks import check_finite, check_geometry, clear_of_skull
from eegview.forward.harmonic import harmonic_lead_field
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import sphere_lead_field
from tests.support.peer import differences, loose_sources
from tests.support.shell_models import sphere_shells

SHELLS = sphere_shells(3)
SKULL = SHELLS.outer_skull
ELECTRODES_MM = 90 * unit_sphere(1).vertices_mm
SOURCES = loose_sources([(0, 0, 40), (79, 0, 0), (0, 85, 0)])

every_model = pytest.mark.parametrize(
    "model", [sphere_lead_field, harmonic_lead_field, bem_lead_field]
)


def with_first(points_mm, factor):
    return np.vstack([factor * points_mm[0], points_mm[1:]])


@every_model
@pytest.mark.parametrize(
    ("skull", "complaint"),
    [
        (Surface(with_first(SKULL.vertices_mm, 1.1), SKULL.triangles), "crosses the scalp"),
        (Surface(with_first(SKULL.vertices_mm, 0.9), SKULL.triangles), "crosses the outer skull"),
        (Surface(with_first(SKULL.vertices_mm, np.nan), SKULL.triangles), "undefined"),
        (Surface(SKULL.vertices_mm, SKULL.triangles[1:]), "outer skull is not a closed"),
        (Surface(SKULL.vertices_mm, SKULL.triangles[:, ::-1]), "inside out"),
    ],
)
def test_unsound_shells_are_refused(model, skull, complaint):
    with pytest.raises(InputError, match=complaint):
        model(replace(SHELLS, outer_skull=skull), ELECTRODES_MM, SOURCES, Conductivities())


@every_model
@pytest.mark.parametrize(
    ("electrodes_mm", "complaint"),
    [
        (with_first(ELECTRODES_MM, 1.5), r"from 1 electrode \(number 1; up to 45 mm"),
        (ELECTRODES_MM / 1000, "from 42 electrodes.*units"),
        (ELECTRODES_MM * 1.2, "10 mm from 42 electrodes"),
        (with_first(ELECTRODES_MM, np.nan), "no position"),
    ],
)
def test_electrodes_off_the_scalp_are_refused(model, electrodes_mm, complaint):
    with pytest.raises(InputError, match=complaint):
        model(SHELLS, electrodes_mm, SOURCES, Conductivities())


@every_model
def test_outlying_sources_are_moved_and_counted(model):
    field = model(SHELLS, ELECTRODES_MM, SOURCES, Conductivities())
    assert field.sources is SOURCES
    assert field.warnings[0].startswith("2 sources")
    clear = loose_sources([(0, 0, 40), (75, 0, 0), (0, 75, 0)])
    expected = model(SHELLS, ELECTRODES_MM, clear, Conductivities())
    assert differences(field.gain, expected.gain)[0].max() < 0.001


@every_model
def test_it_can_be_cancelled(model):
    def cancel(share, text):
        raise Cancelled

    with pytest.raises(Cancelled):
        model(SHELLS, ELECTRODES_MM[:5], SOURCES, Conductivities(), Progress(cancel))


def test_only_sources_near_the_skull_are_moved():
    positions_mm, warnings = clear_of_skull(
        SHELLS.inner_skull, np.array([(77.0, 0, 0), (73, 0, 0)])
    )
    np.testing.assert_allclose(positions_mm, [(75, 0, 0), (73, 0, 0)], atol=0.1)
    assert warnings[0].startswith("1 source lay")


def test_the_template_passes_untouched(head):
    check_geometry(head.shells, np.array(list(head.electrodes_mm.values())))
    for sources in (head.grid, head.triangle_sources):
        assert not clear_of_skull(head.shells.inner_skull, sources.positions_mm)[1]


def test_a_gain_must_be_finite():
    with pytest.raises(InputError, match="not finite"):
        check_finite(np.array([1, np.nan]))
