"""Live work that is led step by step: the engine, and each kind's steps."""
