"""The faults that void a pass. The host adds too-few-counts and doubtful-hit."""

MISSED_DETECTOR = "missed-detector"
NO_FLOW = "no-flow"
MISSING_PULSES = "missing-pulses"
EXTRA_PULSES = "extra-pulses"
OVERRUN = "overrun"
