"""The built-in landscape styles: a picture and its label map each.

Photo styles pair our model-labelled maps with photographs by Aitzol Berasategi (CC BY 4.0), found
where the system installed them. Painted styles come from a seeded painter and need no file.
"""

from assets.styles.painted import PAINTED_STYLES, paint_style
from assets.styles.photos import PHOTO_STYLES, find_photo, photo_labels

__all__ = ["PAINTED_STYLES", "PHOTO_STYLES", "find_photo", "paint_style", "photo_labels"]
