"""Least squares on a support that changes: QR, Cholesky and iterative, and the choice of one."""
