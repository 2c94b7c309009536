"""A prover's base volume, from water drawn into test measures or onto a scale."""
