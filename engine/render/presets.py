"""What each quality preset asks of the renderer."""

from dataclasses import dataclass

from engine.gl.gpu import Gpu


@dataclass(frozen=True)
class Preset:
    """Without `hdr`, surfaces are shaded and tone-mapped straight into the target."""

    hdr: bool
    offline_samples: int  # jittered frames that stand in for temporal anti-aliasing
    cascades: tuple[tuple[int, float], ...]  # texels and metres a side, before the last cascade
    shadow_taps: int  # a side
    occlusion_taps: int
    reflection_steps: int
    anisotropy: int
    software_taps: int  # stands in for `anisotropy` on a software renderer

    def anisotropy_on(self, gpu: Gpu) -> int:
        """For textures. A software renderer's own costs many times what `software_taps` do."""
        return 1 if gpu.is_software else self.anisotropy


PRESETS = {
    "low": Preset(False, 1, ((768, 104.0),), 1, 0, 0, 4, 2),
    "medium": Preset(True, 4, ((1024, 56.0), (2048, 240.0)), 2, 8, 0, 8, 4),
    "high": Preset(True, 8, ((2048, 48.0), (2048, 144.0), (2048, 400.0)), 3, 12, 28, 16, 8),
}
