"""Pictures of results: deformed through PyVista, or in plan through matplotlib."""
