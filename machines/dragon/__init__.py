"""The abstract stack machine of the Dragon Book. Start with `instructions.py` and `stepper.py`."""
