"""The work on disk: opening, saving, autosave and recovery."""
