"""Users' own files: matrices, vectors and pictures in, recovered signals out."""

from csbench.files.encoding import decode_text
from csbench.files.faults import ReadingWarning, SizeError
from csbench.files.images import CAMERA_CREDIT, read_image
from csbench.files.read import read_matrix, read_vectors
from csbench.files.variables import split_variable
from csbench.files.write import check_output, replacing, write_vectors

__all__ = [
    "CAMERA_CREDIT",
    "ReadingWarning",
    "SizeError",
    "check_output",
    "decode_text",
    "read_image",
    "read_matrix",
    "read_vectors",
    "replacing",
    "split_variable",
    "write_vectors",
]
