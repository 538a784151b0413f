"""Wang tiles (Reitsamer 2008, 4.2): a few tiles that cover the plane without ever repeating."""

from synthesis.wang.choice import choose_tiles
from synthesis.wang.texture import synthesize
from synthesis.wang.tiles import WangSettings, WangTiles, make_tiles

__all__ = ["WangSettings", "WangTiles", "choose_tiles", "make_tiles", "synthesize"]
