"""What the city's window and the landscape's share: menus, the timeline, undo and rendering."""
