"""Controls wired to the solver and to plots. Each lesson has a module of its own here."""
