"""Arrays in, arrays out: what every synthesis method shares. Each method is a sub-package.

Images are `(H, W, C)` arrays with the origin at the top left.
"""

from synthesis.core.cache import cache_folder, cached_arrays, load_arrays, make_key, store_arrays
from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.files import atomic_path, check_writable, sweep_scratch
from synthesis.core.result import Synthesized
from synthesis.core.threads import map_threads, thread_count
from synthesis.image.colour import linear_to_srgb, opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed, mask_levels
from synthesis.image.metrics import detail_map, detail_ratio
from synthesis.image.reading import IMAGE_SUFFIXES, list_images, read_heights, read_image, read_map
from synthesis.image.writing import (
    check_image_path,
    read_note,
    write_depths,
    write_image,
    write_map,
)

__all__ = [
    "IMAGE_SUFFIXES",
    "InputError",
    "Synthesized",
    "apply_coordinates",
    "atomic_path",
    "bleed",
    "cache_folder",
    "cached_arrays",
    "check_image_path",
    "check_writable",
    "detail_map",
    "detail_ratio",
    "linear_to_srgb",
    "list_images",
    "load_arrays",
    "make_key",
    "map_threads",
    "mask_levels",
    "opaque_pixels",
    "read_heights",
    "read_image",
    "read_map",
    "read_note",
    "store_arrays",
    "sweep_scratch",
    "thread_count",
    "to_rgb8",
    "write_depths",
    "write_image",
    "write_map",
]
