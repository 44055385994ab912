"""The lessons and example programs that are installed with plrepl. Data files only."""
