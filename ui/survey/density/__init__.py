"""The tab with the density slider."""
