"""Records as messages and as JSON rows, and back."""
