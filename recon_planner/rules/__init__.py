"""The rules of a mission as the solvers know them, and which method honours which."""
