"""The test of a prover computer against API MPMS 4.6."""
