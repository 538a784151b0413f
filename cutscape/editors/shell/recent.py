"""The scenes that were last opened or saved."""

import json
from contextlib import suppress
from pathlib import Path

from synthesis import InputError, atomic_path, cache_folder

_NAME, _MOST = "recent.json", 8


def recent_scenes() -> list[Path]:
    """Those that are still there, the newest first."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        names = json.loads((cache_folder() / _NAME).read_bytes())["scenes"]
        return [path for path in map(Path, names[:_MOST]) if path.is_file()]
    return []


def remember(scene: Path) -> None:
    names = list(dict.fromkeys(map(str, [scene.absolute(), *recent_scenes()])))
    with (
        suppress(OSError, InputError),
        atomic_path(cache_folder() / _NAME, expendable=True) as scratch,
    ):
        scratch.write_text(json.dumps({"version": 1, "scenes": names[:_MOST]}))
