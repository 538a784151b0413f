"""Styles made of an installed photograph and our label map for it.

The photographs are by Aitzol Berasategi (CC BY 4.0) and come with Debian's
`lomiri-wallpapers-16.04`. The maps are model-labelled, at half the photograph's size, in the
standard colours. Black marks pixels never to copy: lone boulders, mist, see-through branches.
"""

import os
from pathlib import Path

_FILE_NAMES = {
    "picos": "picosdeeuropa_by_Aitzol_Berasategi.jpg",
    "aitzgorri": "aitzgorri_by_Aitzol_Berasategi.jpg",
}
_DEFAULT_DATA_HOME = "~/.local/share"
_DEFAULT_DATA_DIRS = ("/usr/local/share", "/usr/share")

PHOTO_STYLES: tuple[str, ...] = tuple(_FILE_NAMES)


def find_photo(name: str) -> Path | None:
    """The style's photograph, from `backgrounds/` in the XDG data folders, or None."""
    _check(name)
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser(_DEFAULT_DATA_HOME)  # noqa: PTH111
    shared = [folder for folder in os.environ.get("XDG_DATA_DIRS", "").split(os.pathsep) if folder]
    for folder in (home, *(shared or _DEFAULT_DATA_DIRS)):
        path = Path(folder, "backgrounds", _FILE_NAMES[name])
        # Unlike their pathlib twins, these survive a missing home and an unreadable folder.
        if os.path.isfile(path):  # noqa: PTH113
            return path
    return None


def photo_labels(name: str) -> Path:
    """The style's label map: a palette PNG at half the photograph's size."""
    _check(name)
    return Path(__file__).with_name(f"{name}.labels.png")


def _check(name: str) -> None:
    if name not in _FILE_NAMES:
        raise ValueError(f"no photo style {name!r}: choose from {', '.join(PHOTO_STYLES)}")
