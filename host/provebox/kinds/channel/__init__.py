"""An instrument channel: its uncertainty and setpoint, after ISA-RP67.04.

Clause and equation numbers, here and in `drift`, are those of APR1400-Z-J-NR-14004-NP, which
applies that practice.
"""
