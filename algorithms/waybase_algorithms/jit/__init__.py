"""Compiling kernels with numba, and keeping the machine code on disk."""
