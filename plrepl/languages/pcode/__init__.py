"""P-code as a language: listings, object files and the verifier."""
