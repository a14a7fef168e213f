"""All that kernels need of Numba: decorators, the cache's key, records and pointers."""
