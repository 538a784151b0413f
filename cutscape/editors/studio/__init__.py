"""The one window: its start page, and going from one scene to another."""
