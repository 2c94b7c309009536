"""Simulations fitted to a job, each under the name of its kind."""
