"""The tab with the readings and their adjustment."""
