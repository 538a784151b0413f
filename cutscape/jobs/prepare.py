"""What `cutscape prepare` does: each photo in turn, and then the contact sheet."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from cutscape.options import check_outputs
from cutscape.output.contact_sheet import card, contact_sheet
from cutscape.output.report import Stopwatch, write_report
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from scenes.city.sources import prepared_files
from scenes.city.sources.photo_files import CONTACT_SHEET, PhotoFiles, photos_in
from synthesis import InputError, write_image
from synthesis.vision import PARTS, PreparedFacade
from synthesis.vision.backbone import load_backbone

_COUNTED = {"windows": "window", "doors": "door", "shop fronts": "shop", "balconies": "balcony"}

_log = logging.getLogger(__name__)


class PrepareJob:
    """Checks the files before any work."""

    def __init__(
        self, inputs: Sequence[Path], folder: Path, force: bool, report: Path | None
    ) -> None:
        for path in inputs:
            if not path.exists():
                raise InputError(f"{path}: no such file or folder")
        found = (
            photo for path in inputs for photo in (photos_in(path) if path.is_dir() else [path])
        )
        photos = list({photo.resolve(): photo for photo in found}.values())
        if folder.resolve() in {photo.parent.resolve() for photo in photos}:
            raise InputError(f"-o: {folder} holds the photos themselves; choose another folder")
        self._names: dict[Path, str] = {}
        for photo in photos:
            taken = {name.casefold() for name in self._names.values()}
            names = (photo.stem + f"-{n}" * (n > 1) for n in range(1, len(photos) + 1))
            self._names[photo] = next(name for name in names if name.casefold() not in taken)
        self._folder, self._force, self._report = folder, force, report
        files = [f for name in self._names.values() for f in prepared_files.files_of(folder, name)]
        check_outputs([*files, folder / CONTACT_SHEET, report], photos)

    def run(self, watch: Stopwatch) -> None:
        by_model, cards, entries = load_backbone() is not None, [], []
        with ProgressLine() as progress:
            for done, (photo, name) in enumerate(self._names.items()):
                progress("Preparing", done, len(self._names))
                entry, picture = self._prepare(photo, name, watch)
                entries.append({"photo": str(photo)} | entry)
                cards.append(picture)
        sheet = self._folder / CONTACT_SHEET
        write_image(sheet, contact_sheet(cards))
        write_report(self._report, watch, {"model": by_model, "photos": entries})
        faults = [entry["passed_over"] for entry in entries if "passed_over" in entry]
        if len(faults) == len(entries) == 1:
            raise InputError(faults[0])
        for fault in faults:
            _log.warning("passing over %s", fault)
        if len(faults) == len(entries):
            raise InputError(f"none of the {len(entries)} photos gives a facade; see {sheet}")
        say(f"Prepared {len(entries) - len(faults)} of {len(entries)}; see {sheet}")

    def _prepare(
        self, photo: Path, name: str, watch: Stopwatch
    ) -> tuple[dict[str, Any], Image.Image]:
        image = None
        try:
            with watch.stage("reading"):
                files = PhotoFiles.of(photo)
                image, mask, _ = files.read()
            with watch.stage("analysis"):
                facade = files.prepare(image, mask)
                entry = _described(facade)
            sidecar = files.measures(facade)
        except InputError as error:
            reason = str(error).replace(str(photo), photo.name)
            return {"passed_over": str(error)}, card(f"Passed over {reason}", image, None)
        outputs = prepared_files.files_of(self._folder, name)
        entry |= {"name": name, "kept": not (self._force or prepared_files.replaceable(outputs))}
        if entry["kept"]:
            _log.warning("%s: keeping the files that are there; --force replaces them", outputs[0])
        else:
            with watch.stage("writing"):
                prepared_files.write_prepared(outputs, facade, sidecar, photo)
        return entry, card(f"{photo.name}: {_caption(entry)}", image, facade)


def _described(facade: PreparedFacade) -> dict[str, Any]:
    return {
        "size": facade.pixels.shape[1::-1],
        "corners": facade.corners.round(1).tolist(),
        "rectified": facade.resampled,
        "filled": round(float(facade.filled.mean()), 4),
        "floors": max(round(len(facade.pixels) / facade.storeys.floor - 0.4), 1),
        **{key: facade.count(PARTS.index(part)) for key, part in _COUNTED.items()},
    }


def _caption(entry: dict[str, Any]) -> str:
    words = ["rectified" if entry["rectified"] else "head-on", "{}x{}".format(*entry["size"])]
    words += [f"{key}: {entry[key]}" for key in ("floors", *_COUNTED) if entry[key]]
    words += [f"{entry['filled']:.0%} filled in"] * (entry["filled"] >= 0.005)
    return ", ".join(words + ["not written, since its files were corrected"] * entry["kept"])
