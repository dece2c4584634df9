"""The tab that steps through the suspect stations."""
