"""The survey dock in the desktop, and what its tabs need from the algorithms."""
