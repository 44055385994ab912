"""The Deitels' Simple: a two-pass compiler to SML, and a direct interpreter."""
