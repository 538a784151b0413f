"""A landscape as one GLB file."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine import Gpu
from engine.scene.model import Instances
from scenes.io.gltf_staging import Shot, add_lights, add_models, check_texture_budget, texels_of
from scenes.io.gltf_writer import GltfWriter
from scenes.landscape.anchored.outdoors import Outdoors
from scenes.landscape.export.land import add_land
from scenes.landscape.place.place import Place
from synthesis import check_writable

_MODELS_SHARE = 0.25  # of the budget, at most


def write_glb(
    gpu: Gpu,
    place: Place,
    air: Outdoors,
    objects: Sequence[Instances],
    shot: Shot,
    path: Path,
    budget: float,
) -> dict[str, Any]:
    """With at most `budget` million texels. Returns what was written."""
    check_writable(path)
    check_texture_budget(budget)
    writer, texels = GltfWriter(), budget * 1e6
    if place.proxy.dem and place.proxy.dem.origin:
        writer.tree["asset"]["extras"] = {"origin": place.proxy.dem.origin}
    writer.shrink = min(math.sqrt(_MODELS_SHARE * texels / max(texels_of(objects), 1)), 1.0)
    roots = writer.add_group("Objects", add_models(writer, objects))
    roots += add_land(gpu, writer, place, air, shot.positions, texels - writer.texels)
    writer.write(path, [*roots, *add_lights(writer, air.sky), shot.add_to(writer)])
    return {"texels": writer.texels, "bytes": path.stat().st_size}
