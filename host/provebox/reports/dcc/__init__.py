"""A transmitter check as a Digital Calibration Certificate, in the format of the PTB."""
