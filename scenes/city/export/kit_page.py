"""A kit's web page: one file that holds three.js and the whole kit, so that it needs no server."""

import base64
import gzip
import io
import json
import zipfile
from collections.abc import Mapping
from importlib import resources
from string import Template
from typing import Any

_THREE_ENDS = "THREE.GLTFLoader=GLTFLoader;})();"


def kit_text(name: str) -> str:
    return (resources.files("assets") / "kit" / name).read_text(encoding="utf-8")


def make_page(manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> str:
    """`manifest` is what `assets/kit/page.js` reads, and `files` are those that it names."""
    packed = {name: base64.b64encode(_packed(name, data)).decode() for name, data in files.items()}
    kit = json.dumps({**manifest, "files": packed}).replace("<", "\\u003c")
    parts = {"kit": kit, "three": _three_js(), "page": kit_text("page.js")}
    return Template(kit_text("page.html")).substitute(parts)


def _packed(name: str, data: bytes) -> bytes:
    return data if name.endswith((".png", ".jpg")) else gzip.compress(data, 6, mtime=0)


def _three_js() -> str:
    """With its licence and glTF loader, from trimesh's viewer, so that nothing is downloaded."""
    import trimesh

    with zipfile.ZipFile(
        io.BytesIO(trimesh.resources.get_bytes("templates/viewer.zip"))
    ) as archive:
        viewer = archive.read(archive.namelist()[0]).decode()
    library, found, _ = viewer.partition("<script>")[2].partition(_THREE_ENDS)
    if not found:
        raise OSError(
            f"trimesh {trimesh.__version__} has no three.js that the kit's page can use; "
            "install trimesh 5.2"
        )
    return library + found
