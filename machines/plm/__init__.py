"""PL/M, the machine of PL/Micro."""
