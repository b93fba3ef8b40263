"""From a segmentation to a whole head."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import spatial

from eegview.anatomy.cortex.filling import solid_hemispheres
from eegview.anatomy.cortex.inflation import inflate, side_by_side
from eegview.anatomy.cortex.remeshing import remesh
from eegview.anatomy.cortex.white import white_surface
from eegview.anatomy.cortex.zones import Zone, zones_at
from eegview.anatomy.head import Head
from eegview.anatomy.shell_fitting import shells_from_surfaces, shells_from_tissues
from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import grid_sources
from eegview.anatomy.surface import Surface, join_surfaces
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Mask, unit_vectors
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress, map_in_threads

_CELL_SAMPLES_MM = 1.6 * (np.array(list(np.ndindex(3, 3, 3))) - 1)
_LEAST_GREY_SHARE = 1 / 3
_CORTEX_REACH_MM = 6.0
_TENTORIUM_REACH_MM = 3.0
_APPROACH_MM = 30.0
_LEAST_WHITE_MM3 = 30_000
_LEAST_SYMMETRY = 0.75
_WAY_OUT = "Use a T1-weighted image of the whole head, or import a FreeSurfer subject folder."


def assemble_head(
    segmentation: Segmentation,
    template: Head,
    progress: Progress = SILENT,
    white: Sequence[Surface] | None = None,
    boundaries: Shells | None = None,
) -> Head:
    """Another program's white surfaces (left, right) and boundaries replace those of the labels."""
    text = "Building the cortex"
    progress.report(0, text)
    if white is None:
        solids = solid_hemispheres(segmentation, template.atlas.labels)
        white = map_in_threads(white_surface, solids, progress.part(0.3, 0.8), text)
    else:
        white = map_in_threads(remesh, white, progress.part(0, 0.8), text)
    warnings = [*segmentation.warnings, *_check_hemispheres(white, segmentation)]
    cortex = join_surfaces(white)
    (left, left_depth), (right, right_depth) = map(inflate, white)

    progress.report(0.85, "Fitting the skull and the scalp")
    # The warp is known only inside the brain, so the scalp follows the affine part.
    from_mni = np.linalg.inv(segmentation.mni.affine)
    expected = Shells(*(_moved(shell, from_mni) for shell in template.shells.inside_out))
    if boundaries is None:
        shells, gaps = shells_from_tissues(segmentation.tissues, expected, cortex)
        warnings += gaps
    else:
        shells = shells_from_surfaces(boundaries, cortex)
    grid = grid_sources(
        shells.inner_skull,
        lambda mm: _in_cerebral_grey(mm, segmentation, cortex, template.atlas.labels),
    )
    if not len(grid.sizes):
        raise InputError(f"No grey matter was found round the white matter. {_WAY_OUT}")
    rightwards = unit_vectors(segmentation.mni.affine[0, :3])
    return Head(
        is_template=False,
        t1=segmentation.t1,
        shells=shells,
        cortex=cortex,
        left_vertex_count=len(white[0].vertices_mm),
        inflated=side_by_side(left, right, rightwards, from_mni[:3, 3]),
        sulcal_depth=np.concatenate([left_depth, right_depth]),
        grid=grid,
        electrodes_mm=_on_scalp(template.electrodes_mm, from_mni, expected.scalp, shells.scalp),
        fiducials_mm=_on_scalp(template.fiducials_mm, from_mni, expected.scalp, shells.scalp),
        atlas=template.atlas,
        brodmann=template.brodmann,
        mni=segmentation.mni,
        tissues=segmentation.tissues,
        warnings=tuple(warnings),
    )


def _check_hemispheres(white: Sequence[Surface], segmentation: Segmentation) -> list[str]:
    left_mm, right_mm = (segmentation.mni.to_mni(side.vertices_mm)[:, 0].mean() for side in white)
    if np.linalg.det(segmentation.mni.affine) <= 0 or not left_mm < 0 < right_mm:
        raise InputError(
            "The left and right hemispheres are not on their sides of the image. "
            "Check the image's orientation, and convert it again from the scanner's files."
        )
    volumes_mm3 = [side.volume_mm3 for side in white]
    smaller = "left" if volumes_mm3[0] < volumes_mm3[1] else "right"
    if min(volumes_mm3) < _LEAST_WHITE_MM3:
        raise InputError(
            f"Too little white matter was found in the {smaller} hemisphere. {_WAY_OUT}"
        )
    share = min(volumes_mm3) / max(volumes_mm3)
    if share > _LEAST_SYMMETRY:
        return []
    return [
        f"The {smaller} hemisphere has only {share:.0%} of the other's white matter. Unless a "
        "lesion explains that, part of its cortex is missing: check the outlines."
    ]


def _in_cerebral_grey(
    points_mm: Floats, segmentation: Segmentation, cortex: Surface, atlas_codes: Volume
) -> Mask:
    """A point stands for its cell: by its own label alone the grid would fall into pieces."""
    zones = zones_at(atlas_codes, segmentation.mni.to_mni(points_mm))
    tree = spatial.KDTree(cortex.triangle_centres_mm)
    white_mm = tree.query(points_mm, distance_upper_bound=_CORTEX_REACH_MM)[0]
    near = white_mm < np.where(zones == Zone.HINDBRAIN, _TENTORIUM_REACH_MM, _CORTEX_REACH_MM)
    chosen = near & ~np.isin(zones, (Zone.NUCLEI, Zone.VENTRICLE)) | (zones == Zone.HIPPOCAMPUS)
    cells = segmentation.tissues.sample(points_mm[chosen, None] + _CELL_SAMPLES_MM, order=0)
    chosen[chosen] = np.mean(cells == Tissue.GREY, axis=1) >= _LEAST_GREY_SHARE
    return chosen


def _moved(surface: Surface, affine: Floats) -> Surface:
    return Surface(transform(affine, surface.vertices_mm), surface.triangles)


def _on_scalp(
    mni_mm: Mapping[str, Floats], from_mni: Floats, usual: Surface, scalp: Surface
) -> dict[str, Floats]:
    points_mm, outwards = usual.project(transform(from_mni, np.array([*mni_mm.values()])))
    places_mm, normals = scalp.project(points_mm)
    # Where the image ends at the ears, the nearest place is on the cut. From outside it is not.
    on_cut = np.sum(normals * outwards, axis=1, keepdims=True) < 0.5
    from_outside_mm = scalp.project(points_mm + _APPROACH_MM * outwards)[0]
    return dict(zip(mni_mm, np.where(on_cut, from_outside_mm, places_mm), strict=True))
