"""Parallel controllable texture synthesis in fragment shaders (Reitsamer 2008, 3.2.3 and 6.2)."""

from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Resources
from synthesis.parallel import Analysis, Level, Stage, Synthesizer

_LABEL = "parallel_synthesis"


class GpuSynthesizer(Synthesizer):
    """Gives exactly what a `Synthesizer` gives. It holds the analysis on `gpu` until released."""

    def __init__(self, gpu: Gpu, analysis: Analysis) -> None:
        super().__init__(analysis)
        self._resources = resources = Resources(gpu)

        def upload(pixels: NDArray[np.uint8]) -> Any:
            return resources.texture(_LABEL, pixels, smooth=False)

        self._guide = upload(analysis.guide)
        self._freedom = [upload(freedom[..., None]) for freedom in analysis.freedom]
        self._tables = [upload(_layers(level)) for level in analysis.levels]
        self._projections = [
            resources.buffer(
                _LABEL, level.projection.reshape(25, 4, 4, 4).swapaxes(1, 2).astype("f4")
            )
            for level in analysis.levels
        ]

    def release(self) -> None:
        self._resources.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _run(self, stages: list[Stage], tiling: NDArray[np.int16]) -> NDArray[Any]:
        gpu = self._resources.gpu
        grids = Resources(gpu)
        try:
            gpu.context.enable_only(moderngl.NOTHING)
            grid = grids.texture(_LABEL, _to_quadrants(tiling), smooth=False)
            for stage in stages:
                grid = self._stage(grids, stage, grid)
            quadrants = np.frombuffer(grid.read(), np.float32)
            shape = grid.height, grid.width, 2
            return (
                quadrants.reshape(2, shape[0] // 2, 2, -1, 2)
                .transpose(1, 0, 3, 2, 4)
                .reshape(shape)
            )
        finally:
            grids.release()

    def _stage(self, grids: Resources, stage: Stage, parents: moderngl.Texture) -> Any:
        def target(width: int, height: int) -> tuple[Any, moderngl.Framebuffer]:
            texture = grids.texture(_LABEL, np.zeros((height, width, 2), "f4"), smooth=False)
            return texture, grids.framebuffer(texture)

        def draw(shader: str, values: dict[str, Any], **defines: int) -> None:
            program = self._resources.program("post/screen.vert", shader, **defines)
            self._resources.draw_screen(program, uniforms | values)

        width, height = ((count + 1) // 2 for count in stage.count)
        uniforms = _uniforms(stage) | {"u_guide": self._guide, "u_quadrant": (width, height)}
        grid, whole = target(2 * width, 2 * height)
        whole.use()
        draw(
            "synthesis/parallel_upsample.frag",
            {"u_grid": parents, "u_freedom": self._freedom[stage.level]},
        )
        if not stage.subpasses:
            return grid

        corrected, quarter = target(width, height)
        uniforms |= {"u_grid": grid, "u_tables": self._tables[stage.level]}
        self._projections[stage.level].bind_to_uniform_block(0)
        for x, y in stage.subpasses:
            quarter.use()
            draw(
                "synthesis/parallel_correct.frag", {"u_parity": (x, y)}, TILEABLE=any(stage.period)
            )
            whole.viewport = x * width, y * height, width, height
            whole.use()
            draw(
                "synthesis/parallel_store.frag",
                {"u_corrected": corrected, "u_corner": whole.viewport[:2]},
            )
        return grid


def _uniforms(stage: Stage) -> dict[str, Any]:
    return {
        "u_level": stage.level,
        "u_stride_bits": stage.stride_bits,
        "u_first": stage.first,
        "u_count": stage.count,
        "u_period": stage.period,
        "u_parent": stage.parent or (0, 0),
        "u_halving": int(stage.parent is not None),
        "u_attempts": stage.attempts,
        "u_reach": stage.reach,
        "u_key": stage.key,
        "u_waves": tuple(np.ravel(stage.waves).astype(np.int32).tolist()),
        "u_steps": (*stage.steps[0], *stage.steps[1]),
        "u_penalty": stage.penalty,
    }


def _layers(level: Level) -> NDArray[np.uint8]:
    """`(7, h, w, 4)`: appearance, descriptors and jumps, with 128 added to each signed byte."""
    jumps = level.jumps.astype("<i2").view(np.uint8) ^ np.array([0, 128, 0, 128], np.uint8)
    signed = np.concatenate([level.appearance, level.descriptors], axis=2).view(np.uint8) ^ 128
    layers = np.concatenate([signed.reshape(*jumps.shape[:2], -1, 4), jumps], axis=2)
    return np.ascontiguousarray(np.moveaxis(layers.view(np.uint32), 2, 0)).view(np.uint8)


def _to_quadrants(grid: NDArray[np.int16]) -> NDArray[np.float32]:
    even = np.pad(grid, ((0, grid.shape[0] % 2), (0, grid.shape[1] % 2), (0, 0)))
    split = even.reshape(len(even) // 2, 2, -1, 2, 2)
    return split.transpose(1, 0, 3, 2, 4).reshape(even.shape).astype(np.float32)
