"""provebox: an open prover computer and transmitter checker."""
