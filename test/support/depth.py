"""Simulates a depth camera that is aligned with the simulated camera."""

import numpy as np

from respiration_ros.imaging.lens import Lens

HEAD_M = 0.23  # The true size of a head sets the scale of the scene.


def true_chest(renderer, scene, index=0, degrees=57, head_m=HEAD_M):
    """Returns a person's chest (x, y, z) in metres at time 0. `degrees` is the field of view."""
    camera = scene.camera
    lens = Lens.from_field_of_view((camera.width, camera.height), degrees)
    z = lens.focal[0] * head_m / (scene.people[index].head * camera.height)
    return z * np.append((renderer.regions(index, 0)[1].centre - lens.centre) / lens.focal, 1)


def depth_image(renderer, scene, head_m=HEAD_M):
    """Returns rounded trunks before a wall in millimetres, with stereo noise and holes."""
    random, (height, width) = scene.random(99), (scene.camera.height, scene.camera.width)
    distances = [true_chest(renderer, scene, n, head_m=head_m)[2] for n in range(len(scene.people))]
    metres = np.full((height, width), max(distances) + 1.0)
    for index, z in enumerate(distances):
        face, chest = renderer.regions(index, 0)
        across = (np.arange(width) - chest.centre[0]) / chest.width
        trunk = renderer.actors[index].torso_mask(0) > 0.5
        metres = np.where(trunk, z + 0.3 * across**2, metres)
        face.crop(metres)[:] = z
    metres *= 1 + random.normal(0, 0.01) + random.normal(0, 0.01, metres.shape)
    return np.where(random.random(metres.shape) < 0.05, 0, 1000 * metres).astype(np.uint16)
