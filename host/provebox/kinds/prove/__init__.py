"""A meter proving: the meter's factor, from its runs against a prover."""
