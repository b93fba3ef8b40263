"""The cortex in 3D, with the source map and the cursor."""

import numpy as np

from eegview.gui.anatomy.surface_view import SurfaceView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.report import colours
from eegview.report.rendering import Layer, balls


class CortexView(SurfaceView):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.scene.orbit)
        self._scene, self._selection = bench.scene, bench.selection
        self.picked.connect(self._selection.set_position)
        observe(self.redraw, self._scene.frame_changed, self._selection.position_changed)

    def layers(self) -> list[Layer]:
        head, frame = self._scene.head, self._scene.frame
        if head is None:
            return []
        painted = colours.cortex_colours(head.sulcal_depth)
        if frame is not None:
            painted = colours.with_map(painted, frame.vertex_values, *self._scene.limits, opacity=1)
        cursor = balls(np.array([self._selection.position_mm]), 3.0, colours.CURSOR, hidden=0.3)
        return [Layer(head.cortex, painted), cursor]
