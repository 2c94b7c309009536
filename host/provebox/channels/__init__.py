"""An instrument channel: its uncertainty, setpoint and drift, after ISA-RP67.04.

Clause and equation numbers are those of APR1400-Z-J-NR-14004-NP, which applies that practice.
"""
