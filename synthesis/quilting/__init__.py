"""Image quilting and texture transfer (Efros and Freeman 2001; Reitsamer 2008, 2.2.2)."""

from synthesis.quilting.texture import QuiltingSettings, synthesize
from synthesis.quilting.texture_transfer import TransferSettings, transfer

__all__ = ["QuiltingSettings", "TransferSettings", "synthesize", "transfer"]
