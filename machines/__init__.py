"""The virtual machines and their code formats. Internal."""
