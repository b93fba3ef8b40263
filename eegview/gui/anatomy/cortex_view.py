"""The head in 3D: the cortex with its map, VOIs and contacts, or the scalp with its electrodes."""

import numpy as np

from eegview.core.arrays import Floats, Point, as_point
from eegview.gui.anatomy.slice_marks import contact_colours
from eegview.gui.anatomy.surface_view import SurfaceView
from eegview.gui.models.scene import Scene
from eegview.gui.models.toolbox import FIDUCIALS
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.report import colours
from eegview.report.anatomy_layers import electrode_layers, voi_layers, with_vois
from eegview.report.map_layers import Station, path_of, result_layers, rivals_of
from eegview.report.rendering import Layer, balls
from eegview.study.placement import Placement


class CortexView(SurfaceView):
    def __init__(self, bench: Workbench, scene: Scene) -> None:
        super().__init__(bench.viewing.orbit)
        self._bench, self._scene = bench, scene
        self.picked.connect(self._on_pick)
        observe(self.redraw, scene.space_changed, scene.frame_changed, bench.viewing.changed)
        observe(self.redraw, bench.selection.position_changed, bench.selection.latency_changed)
        observe(self.redraw, bench.document.edited, bench.sensors.changed)

    @property
    def hint(self) -> str:
        return "Build the head model to see it in 3D." if self._scene.space else ""

    def layers(self) -> list[Layer]:
        scene, head = self._scene, self._scene.head
        if head is None:
            return []
        if placement := self._shown_placement():
            return electrode_layers(placement)
        painted = colours.cortex_colours(head.sulcal_depth)
        if scene.frame is not None:
            painted = scene.frame.over_cortex(painted)
        cursor_mm = np.array([scene.cursor_mm])
        if self._is_inflated:
            painted = with_vois(painted, head.cortex, scene.vois)
            cursor_mm = head.inflated.vertices_mm[[_nearest(head.cortex.vertices_mm, cursor_mm)]]
            return [Layer(head.inflated, painted), balls(cursor_mm, 3.0, colours.CURSOR, 0.3)]
        layers = [Layer(head.cortex, painted), *voi_layers(scene.vois)]
        if scene.result and scene.frame:
            layers += result_layers(scene.result, self._path())
        if scene.contacts:
            contacts_mm = np.array([contact.position_mm for contact in scene.contacts])
            potentials = np.array(contact_colours(self._bench, scene))
            layers.append(balls(contacts_mm, 2.6, potentials, hidden=0.35))
        return [*layers, balls(cursor_mm, 3.0, colours.CURSOR, hidden=0.3)]

    def labels(self) -> list[tuple[str, Floats]]:
        placement, towards = self._shown_placement(), self._bench.viewing.orbit.axes[2]
        if placement is None:
            result = None if self._is_inflated or not self._scene.frame else self._scene.result
            if result is None:
                return []
            # A focal map can lie wholly within a sulcus, and the cortex then looks empty.
            peak = [("peak", np.array(result.finding.peak_mm))] * (
                result.space != "grid"
                and abs(self._bench.selection.latency_s - result.time_s) < 0.001
            )
            return [*self._path(), *rivals_of(result)] or peak
        named = {FIDUCIALS[name]: np.array(mm) for name, mm in placement.fiducials_mm.items()}
        if placement.fit and len(placement.positions_mm) <= self.width() / 4:
            named |= placement.positions_mm
        centre_mm = placement.head.shells.scalp.vertices_mm.mean(axis=0)
        return [(name, mm) for name, mm in named.items() if (mm - centre_mm) @ towards > 15]

    @property
    def _is_inflated(self) -> bool:
        return self._bench.viewing.look.surface == "inflated"

    def _path(self) -> list[Station]:
        result, source_map = self._scene.result, self._scene.source_map
        return (
            path_of(result, source_map, self._bench.viewing.look.shows_path)
            if result and source_map
            else []
        )

    def _shown_placement(self) -> Placement | None:
        placement = self._bench.sensors.placement
        is_shown = self._bench.viewing.look.surface == "scalp"
        return placement if is_shown and placement and placement.head is self._scene.head else None

    def _on_pick(self, point_mm: Point) -> None:
        if self._is_inflated and (head := self._scene.head):
            vertex = _nearest(head.inflated.vertices_mm, np.array(point_mm))
            point_mm = as_point(head.cortex.vertices_mm[vertex])
        self._scene.move_cursor(point_mm)
        if self._bench.toolbox.tool in FIDUCIALS:
            self._bench.toolbox.press(np.array(point_mm), None)


def _nearest(vertices_mm: Floats, point_mm: Floats) -> int:
    return int(np.argmin(np.linalg.norm(vertices_mm - point_mm, axis=1)))
