"""Typing into a panel gives the same text however the events fall among slow frames."""

import itertools

import pytest
from imgui_bundle import imgui

from engine.window.gui import Gui


@pytest.mark.parametrize("releases", [("A", "LCTRL"), ("LCTRL", "A")])
@pytest.mark.parametrize("frames_after", list(itertools.product((0, 1), repeat=4)))
def test_select_all_then_typing_replaces_the_text(gpu, releases, frames_after):
    gui, text = Gui(gpu), "old"

    def frames(count, focus=False):
        nonlocal text
        for _ in range(count):
            gui.begin((200, 100), 1, 0.02)
            if focus:
                imgui.set_keyboard_focus_here()
            _, text = imgui.input_text("Name", text)
            imgui.end_frame()

    try:
        gui.io.config_mac_osx_behaviors = False
        frames(2, focus=True)
        frames(2)
        gui.key("END", True)
        gui.key("END", False)
        frames(3)
        events = [("LCTRL", True), ("A", True), *((name, False) for name in releases)]
        for event, count in zip(events, frames_after, strict=True):
            gui.key(*event)
            frames(count)
        gui.io.add_input_characters_utf8("new")
        frames(5)
        assert text == "new"
    finally:
        gui.release()
