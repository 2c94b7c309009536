"""The type test of 43 CFR 3175.135."""
