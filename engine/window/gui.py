"""Dear ImGui, drawn with moderngl and fed by the window's events.

imgui-bundle's own pyglet backend ticks pyglet's clock and needs PyOpenGL.
"""

import ctypes
from typing import Any

import moderngl
import numpy as np
from imgui_bundle import imgui
from numpy.typing import NDArray

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.window.theme import apply_theme

_MODIFIERS = {
    f"{side}{name}": key
    for side in "LR"
    for name, key in (
        ("CTRL", imgui.Key.mod_ctrl),
        ("SHIFT", imgui.Key.mod_shift),
        ("COMMAND", imgui.Key.mod_super),
    )
}
_KEYS = {
    "LEFT": imgui.Key.left_arrow,
    "RIGHT": imgui.Key.right_arrow,
    "HOME": imgui.Key.home,
    "END": imgui.Key.end,
    "DELETE": imgui.Key.delete,
    "BACKSPACE": imgui.Key.backspace,
    "ENTER": imgui.Key.enter,
    "RETURN": imgui.Key.enter,
    "NUM_ENTER": imgui.Key.keypad_enter,
    "ESCAPE": imgui.Key.escape,
    "TAB": imgui.Key.tab,
    **{letter: getattr(imgui.Key, letter.lower()) for letter in "ACSVXYZ"},
}


class Gui:
    """Between `begin` and `end`, build panels with `imgui_bundle.imgui`."""

    def __init__(self, gpu: Gpu) -> None:
        self._resources = resources = Resources(gpu)
        self._context = imgui.create_context()
        self.io = imgui.get_io()
        self.io.set_ini_filename("")
        self.io.backend_flags |= imgui.BackendFlags_.renderer_has_textures.value
        self.io.config_windows_move_from_title_bar_only = True
        apply_theme()
        self._textures: dict[int, Any] = {}
        self._pictures: dict[str, tuple[object, int]] = {}
        self._program = resources.program("ui/gui.vert", "ui/gui.frag")
        self._vertices, self._indices = (
            resources.buffer("panels", np.zeros(4, "u1"), dynamic=True) for _ in range(2)
        )
        layout = (self._vertices, "2f 2f 4f1", "in_position", "in_uv", "in_colour")
        self._array = resources.own(
            gpu.context.vertex_array(self._program, [layout], self._indices, imgui.INDEX_SIZE)
        )

    def release(self) -> None:
        self._resources.release()
        imgui.destroy_context(self._context)

    def key(self, name: str, down: bool) -> None:
        if name in _KEYS:
            self.io.add_key_event(_KEYS[name], down)
        elif name in _MODIFIERS:
            # ImGui sees only a frame's last modifiers, so a slow frame could lose a shortcut.
            # Releasing a key that is down makes it keep what follows for the next frame.
            for key in _KEYS.values():
                self.io.add_key_event(key, False)
            self.io.add_key_event(_MODIFIERS[name], down)

    @property
    def takes_keys(self) -> bool:
        """Whether a text field, a menu or a dialog is open."""
        return self.io.want_text_input or imgui.is_popup_open("", imgui.PopupFlags_.any_popup.value)

    def picture(self, slot: str, rgb: NDArray[np.uint8]) -> Any:
        """A texture of `(H, W, 3)` pixels for ImGui, uploaded when `slot` gets a new array."""
        shown, number = self._pictures.get(slot, (None, 0))
        if shown is not rgb:
            if number:
                self._resources.drop(self._textures.pop(number))
            step = -(-max(rgb.shape) // self._resources.gpu.context.info["GL_MAX_TEXTURE_SIZE"])
            number = self._keep(
                self._resources.texture("panels", rgb[::step, ::step], mipmaps=True)
            )
            self._pictures[slot] = rgb, number
        return imgui.ImTextureRef(number)

    def begin(self, points: tuple[float, float], pixel_ratio: float, seconds: float) -> None:
        self.io.display_size = imgui.ImVec2(*points)
        self.io.display_framebuffer_scale = imgui.ImVec2(pixel_ratio, pixel_ratio)
        self.io.delta_time = max(seconds, 1e-4)
        imgui.new_frame()

    def end(self, size: tuple[int, int]) -> None:
        """Draw over the window, which is `size` pixels."""
        if imgui.is_key_pressed(imgui.Key.escape, False):
            imgui.internal.close_popups_except_modals()
        imgui.render()
        for texture in imgui.get_platform_io().textures:
            self._refresh(texture)
        context, ratio = self._resources.gpu.context, self.io.display_framebuffer_scale.x
        context.screen.viewport = (0, 0, *size)
        context.screen.use()
        context.enable_only(moderngl.BLEND)
        for commands in imgui.get_draw_data().cmd_lists:
            for buffer, data, each in (
                (self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE),
                (self._indices, commands.idx_buffer, imgui.INDEX_SIZE),
            ):
                buffer.orphan(max(data.size() * each, 4))
                buffer.write(ctypes.string_at(data.data_address(), data.size() * each))
            for command in commands.cmd_buffer:
                left, top, right, bottom = (round(ratio * side) for side in command.clip_rect)
                if command.elem_count and right > left and bottom > top:
                    context.screen.scissor = (left, size[1] - bottom, right - left, bottom - top)
                    values = {
                        "u_points": tuple(self.io.display_size),
                        "u_picture": self._textures[command.tex_ref.get_tex_id()],
                    }
                    self._resources.bind(self._program, values)
                    self._array.render(moderngl.TRIANGLES, command.elem_count, command.idx_offset)
        context.screen.scissor = (0, 0, *size)

    def _keep(self, texture: Any) -> int:
        self._textures[texture.glo] = texture
        return int(texture.glo)

    def _refresh(self, texture: Any) -> None:
        """ImGui's own textures, which grow as new glyphs are used."""
        status = imgui.ImTextureStatus
        if texture.status not in (status.want_create, status.want_updates, status.want_destroy):
            return
        if texture.tex_id:
            self._resources.drop(self._textures.pop(texture.tex_id))
        if texture.status == status.want_destroy:
            texture.set_tex_id(0)
            texture.status = status.destroyed
        else:
            pixels = texture.get_pixels_array().reshape(texture.height, texture.width, 4)
            texture.set_tex_id(self._keep(self._resources.texture("panels", pixels)))
            texture.status = status.ok
