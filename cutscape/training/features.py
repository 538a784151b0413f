"""The backbone's features of training photos, kept on disk between runs."""

import hashlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synthesis import InputError
from synthesis.vision.backbone import load_backbone


def features_of(picture: NDArray[np.uint8], work: Path) -> NDArray[np.float16]:
    """Of a picture that is `fitted`."""
    path = work / f"{hashlib.sha256(picture.tobytes()).hexdigest()[:32]}.npy"
    if not path.exists():
        if (backbone := load_backbone()) is None:
            raise InputError("training needs the model")
        work.mkdir(parents=True, exist_ok=True)
        np.save(path, backbone.features(picture).astype(np.float16))
    return np.asarray(np.load(path))
