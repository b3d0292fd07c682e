"""What the solvers share: their checked options, their rounds of shots, and their results."""
