"""The loop and Pt100 inputs. `loops.Loops` is what the main loop polls."""
