"""The application. Its interface is the `cutscape` command."""

__version__ = "0.1.0"
__all__ = ["__version__"]
