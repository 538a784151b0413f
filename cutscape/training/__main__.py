"""The command that trains the heads. `docs/methods/photos.md` names the data."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from cutscape.options import option
from cutscape.progress import ProgressLine
from cutscape.training import facade_photos, linear_heads
from cutscape.training.features import features_of
from synthesis.vision.heads import WEIGHTS


class Head(StrEnum):
    parts = "parts"
    street = "street"
    landscape = "landscape"


def train(
    heads: list[Head],
    facades: Annotated[Path, option("FOLDER", "CMP: NAME.jpg with NAME.labels.png.")],
    streets: Annotated[Path, option("FOLDER", "LabelMeFacade: images/ and labels/.")],
    landscapes: Annotated[Path, option("FOLDER", "The ADE20K photos of marks/landscapes.txt.")],
    work: Annotated[Path, option("FOLDER", "Where features are kept between runs.")],
    steps: Annotated[int, option("N", "For the head of parts.")] = 3000,
) -> None:
    """Train these heads, and replace their weights in synthesis/vision/weights/."""
    with ProgressLine() as progress:
        for head in heads:
            progress(f"Reading the photos for {head}")
            if head is Head.parts:
                from cutscape.training.network import train_parts

                examples = [
                    (picture, features_of(picture, work), labels)
                    for photo in facade_photos.split(facades)[0]
                    for picture, labels in facade_photos.variants(photo)
                ]
                weights = train_parts(examples, steps, progress)
            elif head is Head.street:
                weights = linear_heads.train_street(streets, landscapes, facades, work)
            else:
                weights = linear_heads.train_landscape(landscapes, work)
            halves = {name: value.astype(np.float16) for name, value in weights.items()}
            np.savez_compressed(WEIGHTS / f"{head}.npz", allow_pickle=False, **halves)


if __name__ == "__main__":
    typer.run(train)
