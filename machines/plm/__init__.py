"""PL/M, the machine of PL/Micro. It is the smallest: its whole stepper is in `machine.py`."""
