"""The survey dock. Each of its tabs has a folder."""
