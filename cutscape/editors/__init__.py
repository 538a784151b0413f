"""The Dear ImGui editors. Modules that draw import it, so they are imported only when shown."""

__all__: list[str] = []
