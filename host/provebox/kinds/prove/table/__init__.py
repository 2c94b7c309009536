"""A table of runs, from any prover computer."""
