import moderngl
import numpy as np
import pytest

from engine import DataTable, GraphicsError, Resources, Target


def test_ledger_follows_allocation_and_release(gpu):
    resources = Resources(gpu)
    resources.texture("pictures", np.zeros((3, 2, 4, 4), np.uint8), mipmaps=True)
    buffer = resources.buffer("points", np.zeros(10, np.float32))
    assert gpu.bytes_by_resource() == {"pictures": 3 * 4 * (8 + 2 + 1), "points": 40}
    resources.drop(buffer)
    assert "points" not in gpu.bytes_by_resource()
    resources.release()
    assert gpu.bytes_by_resource() == {}


@pytest.mark.parametrize("samples", [0, 1, 4, 64])
def test_target_reads_top_row_first(gpu, samples):
    target = Target(gpu, (9, 16), samples)
    target.framebuffer.clear(1, 0, 0, 1)
    target.framebuffer.clear(0, 0, 1, 1, viewport=(0, 8, 9, 8))
    target.resolve()
    frame = target.read()
    assert frame.shape == (16, 9, 3)
    assert (frame[0, 0].tolist(), frame[-1, 0].tolist()) == ([0, 0, 255], [255, 0, 0])


def test_edge_smoothing_brings_a_staircase_nearer_its_true_coverage(gpu):
    y, x = np.mgrid[:64, :64] + 0.5
    past_edge = (y - 20 - 0.3 * x) / np.hypot(1, 0.3)
    truth, stairs = 255 * np.clip(past_edge + 0.5, 0, 1), 255 * (past_edge > 0)
    target = Target(gpu, (64, 64), 1)
    target._colour.write(np.repeat(stairs[::-1, :, None], 4, axis=2).astype(np.uint8))
    target.resolve()
    assert np.square(target.read()[..., 1] - truth).sum() < 0.6 * np.square(stairs - truth).sum()


def test_table_grows_and_updates_in_part(gpu):
    texels = np.arange(4 * 5000, dtype=np.float32).reshape(-1, 4)
    table = DataTable(Resources(gpu), "table", texels[:10])
    table.update(texels[:3000], 10)
    table.update(texels, 3000)
    held = np.frombuffer(table._texture.read(), np.float32).reshape(-1, 4)
    np.testing.assert_array_equal(held[:5000], texels)


def test_the_tests_run_on_opengl_3_3(gpu):
    if "Mesa" not in gpu.context.info["GL_VERSION"]:
        pytest.skip("only Mesa can be capped")
    assert gpu.context.version_code == 330


def test_limits_and_shader_faults_are_errors(gpu, monkeypatch):
    with pytest.raises(GraphicsError, match="target: 99999x1 is over"):
        Target(gpu, (99_999, 1))
    with pytest.raises(GraphicsError, match="photos: 70000 pictures are over"):
        Resources(gpu).texture("photos", np.zeros((70_000, 1, 1, 4), np.uint8))
    assert isinstance(Resources(gpu).program("lib/depth.vert", "lib/depth.frag"), moderngl.Program)
    monkeypatch.setattr("engine.gl.resources.load_source", lambda *_: "#version 330\nnonsense")
    with pytest.raises(GraphicsError, match=r"wall\.frag do not compile"):
        Resources(gpu).program("city/wall.vert", "city/wall.frag")


def test_a_failed_call_is_an_error_and_not_a_black_picture(gpu):
    target = Target(gpu, (4, 4))
    gpu.context.enable_direct(1)
    with pytest.raises(GraphicsError, match=r"drawing: .* GL_INVALID_ENUM"):
        target.read()
    assert target.read().shape == (4, 4, 3)
