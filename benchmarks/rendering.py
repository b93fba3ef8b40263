"""A frame of the cortex with new colours, beside VTK on the same display."""

import numpy as np
import pyvista
from timing import median_seconds, show_ratio

from eegview.io.template import template_head
from eegview.report.camera import camera_on, view_axes
from eegview.report.rendering import Layer, render

SIZE = (800, 700)


def main():
    cortex, rng = template_head().cortex, np.random.default_rng(0)
    camera = camera_on(cortex.vertices_mm, view_axes("Left"))

    def colours():
        return rng.integers(0, 255, (len(cortex.vertices_mm), 3), np.uint8)

    mesh = pyvista.PolyData.from_regular_faces(cortex.vertices_mm, cortex.triangles)
    mesh["colours"] = colours()
    plotter = pyvista.Plotter(off_screen=True, window_size=SIZE)
    plotter.disable_anti_aliasing()
    plotter.add_mesh(mesh, scalars="colours", rgb=True, culling="back")
    plotter.show(auto_close=False)

    def theirs():
        mesh["colours"][:] = colours()
        plotter.render()
        return plotter.image

    ours_s = median_seconds(lambda: render([Layer(cortex, colours())], camera, SIZE), 15)
    show_ratio("A frame of 40,960 triangles", ours_s, "VTK", median_seconds(theirs, 15), "67 ms")


if __name__ == "__main__":
    main()
