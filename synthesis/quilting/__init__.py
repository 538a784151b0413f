"""Image quilting and texture transfer (Efros and Freeman 2001; Reitsamer 2008, 2.2.2)."""

from synthesis.quilting._texture import QuiltingSettings, synthesize
from synthesis.quilting._transfer import TransferSettings, transfer

__all__ = ["QuiltingSettings", "TransferSettings", "synthesize", "transfer"]
