"""The Simpletron of the Deitels' textbooks. Start with `instructions.py` and `stepper.py`."""
