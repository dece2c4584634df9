"""What the docks share: their buttons, and panels with axes that Qt paints."""
