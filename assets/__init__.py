"""Built-in pictures, made by seeded painters. Each kind is a sub-package."""

__all__: list[str] = []
