"""Process effects, computed from their physics (clauses 4.2.1 and 4.2.3)."""
