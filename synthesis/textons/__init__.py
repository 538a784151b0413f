"""Image-mesh analogies: bricks, setts and tiles, laid anew in any arrangement."""

from synthesis.textons._settings import ARRANGEMENTS, NoTextonsError, TextonSettings
from synthesis.textons._synthesis import synthesize

__all__ = ["ARRANGEMENTS", "NoTextonsError", "TextonSettings", "synthesize"]
