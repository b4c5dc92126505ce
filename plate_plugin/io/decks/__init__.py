"""The linear static decks of Nastran and Abaqus, translated to the tables of a model file.

`nastran*` and `abaqus*` know their program's cards and signs, and speak in global axes.
`surface`, `sections`, `supports` and `loads` carry that over to the plate's axes and groups.
"""

from plate_plugin.io.decks.reading import is_deck, read_deck_document

__all__ = ["is_deck", "read_deck_document"]
