"""How suspect stations look: in the report of their check, and on the map."""
