"""The Simpletron, from the exercises in the Deitels' textbooks."""
