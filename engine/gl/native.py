"""What moderngl lacks, through OpenGL 1.1 calls, which every platform's library exports."""

import ctypes
import functools
import sys
from typing import Any

_TEXTURE_2D, _DEPTH_COMPONENT16, _DEPTH_COMPONENT, _UNSIGNED_SHORT = 0xDE1, 0x81A5, 0x1902, 0x1403


@functools.cache
def _library() -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL("opengl32")
    if sys.platform == "darwin":
        return ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
    return ctypes.CDLL("libGL.so.1")


def store_depth16(texture: Any, size: tuple[int, int]) -> None:
    """Give a depth texture new storage, of 16 bits a texel."""
    texture.use(0)
    layout = _DEPTH_COMPONENT, _UNSIGNED_SHORT, None
    _library().glTexImage2D(_TEXTURE_2D, 0, _DEPTH_COMPONENT16, *size, 0, *layout)
