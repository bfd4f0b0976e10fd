"""Opens a scene of the simulator as a source. It is imported only when one is asked for."""

from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene
from respiration_ros.sources.source import Source


def open_scene(spec: str) -> Source:
    scene = named_scene(spec)
    return Source(lambda: Renderer(scene).frames(), scene.duration_s)
