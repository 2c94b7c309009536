"""Runs a prover through its passes: launch, valve, time-outs, and a named reason for any abort."""
