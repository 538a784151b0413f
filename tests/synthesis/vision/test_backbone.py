"""The transformer against a plain statement of it, and where its weights come from."""

import os
import subprocess
import sys

import numpy as np
import pytest
from safetensors.numpy import save_file
from scipy.special import erf, softmax

from synthesis import InputError
from synthesis.vision import heads
from synthesis.vision.backbone import load_backbone
from synthesis.vision.dinov2 import Dinov2, fitted, standardized

RNG = np.random.default_rng(0)
PICTURE = RNG.integers(256, size=(17 * 14, 17 * 14, 3), dtype=np.uint8)  # over one task of tokens


@pytest.fixture(scope="module")
def weights():
    shapes = {
        "embeddings.cls_token": (1, 1, 384),
        "embeddings.position_embeddings": (1, 1 + 17 * 17, 384),
        "embeddings.patch_embeddings.projection.weight": (384, 3, 14, 14),
        "embeddings.patch_embeddings.projection.bias": (384,),
    }
    layers = {f"attention.attention.{part}": (384, 384) for part in ("query", "key", "value")}
    layers |= {"attention.output.dense": (384, 384), "mlp.fc1": (96, 384), "mlp.fc2": (384, 96)}
    for block in (f"encoder.layer.{number}" for number in range(12)):
        for name, shape in (layers | {"norm1": (384,), "norm2": (384,)}).items():
            shapes |= {f"{block}.{name}.weight": shape, f"{block}.{name}.bias": shape[:1]}
        shapes |= {f"{block}.layer_scale{n}.lambda1": (384,) for n in (1, 2)}
    spread = {name: 0.7 if len(shape) == 1 else 0.06 for name, shape in shapes.items()}
    return {name: RNG.normal(0, spread[name], shape).astype("f4") for name, shape in shapes.items()}


def plain_transformer(w, picture):
    def linear(x, name):
        return x @ w[f"{name}.weight"].reshape(len(w[f"{name}.bias"]), -1).T + w[f"{name}.bias"]

    def norm(x, name=None):
        x = (x - x.mean(1, keepdims=True)) / np.sqrt(x.var(1, keepdims=True) + 1e-6)
        return x * w[f"{name}.weight"] + w[f"{name}.bias"] if name else x

    pixels = standardized(picture).transpose(2, 0, 1)
    corners = 14 * np.array(list(np.ndindex(17, 17)))
    patches = np.array([pixels[:, y : y + 14, x : x + 14].ravel() for y, x in corners])
    x = linear(patches, "embeddings.patch_embeddings.projection")
    x = np.vstack([w["embeddings.cls_token"][0], x]) + w["embeddings.position_embeddings"][0]
    for block in (f"encoder.layer.{number}." for number in range(12)):
        q, k, v = (
            np.split(linear(norm(x, block + "norm1"), f"{block}attention.attention.{part}"), 6, 1)
            for part in ("query", "key", "value")
        )
        mixed = np.hstack([softmax(q[h] @ k[h].T / 8, axis=1) @ v[h] for h in range(6)])
        x = x + linear(mixed, block + "attention.output.dense") * w[block + "layer_scale1.lambda1"]
        wide = linear(norm(x, block + "norm2"), block + "mlp.fc1")
        wide = wide * (1 + erf(wide / 2**0.5)) / 2
        x = x + linear(wide, block + "mlp.fc2") * w[block + "layer_scale2.lambda1"]
    return norm(x[1:]).reshape(17, 17, 384)


def test_it_is_the_transformer_on_any_number_of_threads(weights, monkeypatch):
    features = Dinov2(weights).features(PICTURE)
    np.testing.assert_allclose(features[..., -384:], plain_transformer(weights, PICTURE), atol=0.01)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    np.testing.assert_array_equal(Dinov2(weights).features(PICTURE), features)


def test_a_convolution_is_its_definition():
    x, kernel = RNG.normal(size=(9, 8, 3)).astype("f4"), RNG.normal(size=(2, 3, 3, 3)).astype("f4")
    padded = np.pad(x, ((2, 2), (2, 2), (0, 0)))
    found = heads._convolve(x, kernel, 2)
    for y, column in np.ndindex(9, 8):
        expected = np.einsum("ijc,ocij->o", padded[y : y + 5 : 2, column : column + 5 : 2], kernel)
        np.testing.assert_allclose(found[y, column], expected, atol=1e-5)


@pytest.mark.parametrize("shape", [(2, 4000), (3000, 4000), (40, 40)])
def test_any_shape_is_fitted_to_few_patches(shape):
    rows, columns = np.divide(fitted(np.zeros((*shape, 3), np.uint8), 500).shape[:2], 14)
    assert rows % 1 == columns % 1 == 0
    assert 400 < rows * columns < 600


def test_a_folder_of_the_users(weights, tmp_path):
    with pytest.raises(InputError, match=r"has no model\.safetensors"):
        load_backbone(tmp_path)
    for name, content in (("damaged", None), ("other", {"a": np.zeros(1)}), ("right", weights)):
        (path := tmp_path / name / "model.safetensors").parent.mkdir()
        save_file(content, path) if content else path.write_bytes(b"junk")
    for name in ("damaged", "other"):
        with pytest.raises(InputError, match="is damaged, or is not facebook/dinov2-small"):
            load_backbone(tmp_path / name)
    assert load_backbone(tmp_path / "right").features(PICTURE[:28, :42]).shape == (2, 3, 1152)


@pytest.mark.parametrize(
    ("first", "cure"),
    [("pass", "cannot be downloaded"), ("sys.modules['safetensors'] = None", "'.[vision]'")],
)
def test_offline_or_without_the_extra_it_says_so_once(tmp_path, first, cure):
    code = f"import sys; {first}\nfrom synthesis.vision.backbone import load_backbone as load\n"
    settings = {"CUTSCAPE_MODEL": "", "HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path)}
    command = [sys.executable, "-c", code + "assert load() is load() is None"]
    done = subprocess.run(
        command, env=os.environ | settings, capture_output=True, text=True, check=True
    )
    assert done.stderr.count("using classical methods") == 1
    assert cure in done.stderr
