import numpy as np


def threshold(A, b, k, refit=False):
    x = np.zeros(A.shape[1])
    support = np.argsort(-np.abs(A.T @ b))[:k]
    x[support] = np.linalg.lstsq(A[:, support], b)[0] if refit else (A.T @ b)[support]
    return x
