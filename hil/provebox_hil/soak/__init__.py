"""The fault campaign: provings on a virtual box, over a bad link, with failures at random."""
