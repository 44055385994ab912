"""The abstract stack machine of the Dragon Book."""
