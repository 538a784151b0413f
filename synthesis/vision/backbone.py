"""Where the pretrained model comes from: a folder that the user names, or the model hub."""

import functools
import logging
import os
import threading
from pathlib import Path

from synthesis.core.errors import InputError
from synthesis.vision.dinov2 import Dinov2

REPOSITORY, REVISION = "facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056"
VARIABLE = "CUTSCAPE_MODEL"  # a folder, or `none` for the classical methods
_FILE = "model.safetensors"
_INSTALL = "in Cutscape's folder, run: pip install '.[vision]'"

_log = logging.getLogger(__name__)
_loading = threading.Lock()


def load_backbone(model: str | Path | None = None) -> Dinov2 | None:
    """From the folder `model`, or that of `VARIABLE`, or else downloaded once.

    None, with a notice, where it cannot be had; and with no notice where `model` is `none`.
    """
    with _loading:
        return _load(str(model or os.environ.get(VARIABLE, "")))


@functools.cache
def _load(model: str) -> Dinov2 | None:
    if model == "none":
        return None
    try:
        from safetensors.numpy import load_file

        path = _in_folder(Path(model)) if model else _from_hub()
    except ImportError as error:
        if model:
            raise InputError(f"{model}: needs {error.name}; {_INSTALL}") from None
        _log.warning("using classical methods, which find less; for the model, %s", _INSTALL)
        return None
    try:
        return Dinov2(load_file(path)) if path else None
    except Exception as error:  # safetensors has its own kinds
        raise InputError(f"{path}: is damaged, or is not {REPOSITORY}: {error}") from None


def _in_folder(folder: Path) -> Path:
    path = folder if folder.is_file() else folder / _FILE
    if not path.is_file():
        raise InputError(f"{folder}: has no {_FILE}; name a copy of {REPOSITORY}, or none")
    return path


def _from_hub() -> Path | None:
    from huggingface_hub import constants, hf_hub_download, try_to_load_from_cache

    if isinstance(kept := try_to_load_from_cache(REPOSITORY, _FILE, revision=REVISION), str):
        return Path(kept)
    try:
        if not constants.HF_HUB_OFFLINE:
            _log.warning("downloading %s once (88 MB)", REPOSITORY)
        return Path(hf_hub_download(REPOSITORY, _FILE, revision=REVISION))
    except Exception as error:  # of the network, the hub or the disk
        _log.warning(
            "using classical methods, which find less, since %s cannot be downloaded (%s); "
            "%s may name a folder with a copy",
            *(REPOSITORY, type(error).__name__, VARIABLE),
        )
        return None
