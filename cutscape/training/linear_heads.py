"""The heads that label each patch of a street or a landscape: logistic regressions."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from cutscape.training import facade_photos
from cutscape.training.features import features_of
from synthesis import read_image, to_rgb8
from synthesis.vision.classical import patch_statistics
from synthesis.vision.dinov2 import fitted
from synthesis.vision.heads import LANDSCAPE, PARTS, STREET, with_colours

_Samples = tuple[NDArray[np.float32], list[str]]  # features, and the label of each
_MARKS = Path(__file__).parent / "marks"
_TOKENS, _FINE_TOKENS = 640, 2200
_A_CLASS, _A_FACADE = 24, 70  # patches from one photo
_STREET_COLOURS = {  # in LabelMeFacade
    "building": ((128, 0, 0), (128, 128, 0), (0, 0, 128)),
    "sky": ((0, 128, 128),),
    "ground": ((128, 128, 128), (128, 64, 0)),
    "plant": ((0, 128, 0),),
    "vehicle": ((128, 0, 128),),
}
_IN_A_STREET = {"sky": "sky", "trees": "plant", "grass": "ground", "ground": "ground"}


def _patches(photo: Path, work: Path, tokens: int = _TOKENS) -> NDArray[np.float32]:
    picture = fitted(to_rgb8(read_image(photo)), tokens)
    return with_colours(features_of(picture, work), picture)


def _lines(file: str) -> list[str]:
    return (_MARKS / file).read_text(encoding="utf-8").splitlines()[1:]


def _marked(file: str, folder: Path, work: Path, tokens: int = _TOKENS) -> Iterator[_Samples]:
    for line in _lines(file):
        name, label, *points = line.split()
        patches = _patches(folder / f"{name}.jpg", work, tokens)
        x, y = np.array([point.split(",") for point in points], int).T
        yield patches[y * len(patches) // 1000, x * patches.shape[1] // 1000], [label] * len(x)


def _fit(samples: Iterable[_Samples], names: tuple[str, ...], strength: float) -> Any:
    features, labels = zip(*samples, strict=True)
    numbers = np.array([names.index(label) for some in labels for label in some])
    weights = np.bincount(numbers)[numbers] ** -0.5  # halfway to even classes
    model = LogisticRegression(C=strength, max_iter=150, tol=1e-3)
    return model.fit(np.vstack(features), numbers, weights / weights.mean())


def _weights(model: Any, photos: Iterable[Path], work: Path) -> dict[str, NDArray[Any]]:
    """With those of a perceptron that needs no backbone, and learns from `model` on `photos`."""
    statistics, labels = [], []
    for photo in photos:
        plain = patch_statistics(fitted(to_rgb8(read_image(photo)), _TOKENS))
        patches = _patches(photo, work)
        statistics.append(plain.reshape(-1, plain.shape[2])[::3])
        labels.append(model.predict(patches.reshape(-1, patches.shape[2])[::3]))
    pupil = MLPClassifier((64,), alpha=0.02, batch_size=512, early_stopping=True, random_state=0)
    pupil.set_params(max_iter=60, learning_rate_init=0.004, n_iter_no_change=4, tol=2e-3)
    pupil.fit(np.vstack(statistics), np.concatenate(labels))
    plain_names = "plain_first", "plain_last", "plain_first_bias", "plain_bias"
    own = dict(zip(plain_names, (*pupil.coefs_, *pupil.intercepts_), strict=True))
    return {"matrix": model.coef_, "bias": model.intercept_, **own}


def train_landscape(landscapes: Path, work: Path) -> dict[str, NDArray[Any]]:
    model = _fit(_marked("landscapes.txt", landscapes, work), LANDSCAPE, 0.004)
    names = dict.fromkeys(line.split()[0] for line in _lines("landscapes.txt"))
    return _weights(model, (landscapes / f"{name}.jpg" for name in names), work)


def _street_photos(streets: Path) -> list[Path]:
    """Every third of those at full size."""
    return [p for p in sorted(streets.glob("images/*.jpg")) if "spatial_env" not in p.name][::3]


def _labelled_streets(streets: Path, work: Path) -> Iterator[_Samples]:
    """Of the patches that have one label throughout."""
    rng = np.random.default_rng(0)
    for photo in _street_photos(streets):
        patches = _patches(photo, work)
        colours = to_rgb8(read_image(streets / "labels" / f"{photo.stem}.png", as_stored=True))
        for label, own in _STREET_COLOURS.items():
            mask = Image.fromarray(np.uint8(255 * (colours[:, :, None] == own).all(3).any(2)))
            whole = np.asarray(mask.resize(patches.shape[1::-1], Image.Resampling.BOX)) > 200
            chosen = rng.permutation(patches[whole])[:_A_CLASS]
            yield chosen, [label] * len(chosen)


def train_street(
    streets: Path, landscapes: Path, facades: Path, work: Path
) -> dict[str, NDArray[Any]]:
    """Facades from close by are added once a first fit can tell what stands in front of them."""
    samples = [*_labelled_streets(streets, work), *_marked("streets.txt", streets / "images", work)]
    samples += _marked("facades.txt", facades, work, _FINE_TOKENS)
    for features, labels in _marked("landscapes.txt", landscapes, work):
        samples.append((features, [_IN_A_STREET.get(label, "land") for label in labels]))
    first, rng = _fit(samples, STREET, 0.004), np.random.default_rng(0)
    in_front = [STREET.index(name) for name in ("plant", "vehicle", "person", "pole", "sky")]
    for photo in facade_photos.split(facades)[0]:
        picture, parts = list(facade_photos.variants(photo))[1]
        patches = with_colours(features_of(picture, work), picture)
        patches = patches[parts[7::14, 7::14] != PARTS.index("background")]
        clear = first.predict_proba(patches)[:, in_front].sum(axis=1) < 0.35
        chosen = rng.permutation(patches[clear])[:_A_FACADE]
        samples.append((chosen, ["building"] * len(chosen)))
    photos = [*_street_photos(streets), *facade_photos.split(facades)[0]]
    photos += sorted({landscapes / f"{line.split()[0]}.jpg" for line in _lines("landscapes.txt")})[
        :60
    ]
    return _weights(_fit(samples, STREET, 0.004), photos, work)
