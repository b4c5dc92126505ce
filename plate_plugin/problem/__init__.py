"""A model located on its mesh: plate, ribs, supports and loads."""
