"""Writers for each form that users bring. None of them uses csbench."""

import gzip

import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse


def save_v73(path, variables):
    """As MATLAB does: a 512-byte header, axes reversed, complex numbers as records."""

    def stored(array):
        if array.dtype.kind != "c":
            return array
        return np.rec.fromarrays([array.real, array.imag], names="real,imag")

    def add(parent, name, value):
        kind = "double"
        if isinstance(value, dict):
            node, kind = parent.create_group(name), "struct"
            for field in value:
                add(node, field, value[field])
        elif isinstance(value, str):
            parent[name] = np.array([[ord(c)] for c in value], np.uint16)
            node, kind = parent[name], "char"
        elif scipy.sparse.issparse(value):
            matrix, node = scipy.sparse.csc_array(value), parent.create_group(name)
            node.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
            node["jc"] = matrix.indptr.astype(np.uint64)
            if matrix.nnz:
                node["data"], node["ir"] = stored(matrix.data), matrix.indices.astype(np.uint64)
        else:
            node = parent.create_dataset(name, data=stored(np.atleast_2d(value).T))
        node.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_hdf5(path, array):
    with h5py.File(path, "w") as file:
        file["run/array"] = array


def spelled(value):
    return f"{value.real!r}{value.imag:+}i" if isinstance(value, complex) else repr(value)


def text(separator=",", cell=spelled, top="", end="\n", encoding="utf-8", last=""):
    def write(path, array):
        rows = [separator.join(map(cell, row)) + last for row in array.tolist()]
        path.write_bytes((top + end.join(rows) + end).encode(encoding))

    return write


def frame(named=True, **options):
    def write(path, array):
        columns = [f"c{j}" for j in range(array.shape[1])] if named else None
        pd.DataFrame(array, columns=columns).to_csv(path, **options)

    return write


def r_table(path, array):
    header = " ".join(f'"V{j + 1}"' for j in range(array.shape[1]))
    rows = [f'"{i}" ' + " ".join(map(spelled, row)) for i, row in enumerate(array.tolist(), 1)]
    path.write_text("\n".join([header, *rows]))


def gzipped(path, array):
    text()(path, array)
    path.write_bytes(gzip.compress(path.read_bytes()))


def comma(value):
    return spelled(value).replace(".", ",")


def fortran(value):
    return spelled(value) if isinstance(value, complex) else f"{value: .16E}".replace("E", "D")


def spaced(value):
    if isinstance(value, complex):
        return f"{value.real} {'-' if value.imag < 0 else '+'} {abs(value.imag)}i"
    return repr(value)


sparse = scipy.sparse.csc_array
FORMS = {
    "fortran.npy": lambda p, a: np.save(p, np.asfortranarray(a)),
    "big_endian.npy": lambda p, a: np.save(p, a.astype(a.dtype.newbyteorder(">"))),
    "plain.npz": lambda p, a: np.savez(p, array=a, m=len(a), note="rig"),
    "compressed.npz": lambda p, a: np.savez_compressed(p, a),
    "sparse.npz": lambda p, a: scipy.sparse.save_npz(p, scipy.sparse.csr_array(a)),
    "v4.mat": lambda p, a: scipy.io.savemat(p, {"A": a}, format="4"),
    "v5.mat": lambda p, a: scipy.io.savemat(p, {"A": a, "m": len(a), "note": "rig"}),
    "v7.mat": lambda p, a: scipy.io.savemat(p, {"A": a}, do_compression=True),
    "v5_sparse.mat": lambda p, a: scipy.io.savemat(p, {"A": sparse(a)}),
    "v5_struct.mat": lambda p, a: scipy.io.savemat(p, {"rig": {"gain": 2.0, "A": a}}),
    "v73.mat": lambda p, a: save_v73(p, {"A": a, "m": 3.0, "note": "rig"}),
    "v73_sparse.mat": lambda p, a: save_v73(p, {"A": sparse(a)}),
    "v73_struct.mat": lambda p, a: save_v73(p, {"rig": {"gain": 2.0, "A": a}}),
    "ascii.mat": text("   ", top="   "),
    "plain.h5": save_hdf5,
    "dense.mtx": scipy.io.mmwrite,
    "sparse.mtx": lambda p, a: scipy.io.mmwrite(p, sparse(a)),
    "plain.csv": text(),
    "plain.tsv": text("\t"),
    "plain.csv.gz": gzipped,
    "numpy.txt": lambda p, a: np.savetxt(p, a, header="saved by NumPy"),
    "padded.csv": text(", "),
    "trailing.csv": text(last=","),
    "quoted.csv": text(cell=lambda v: f'"{spelled(v)}"'),
    "blank_lines.csv": text(end="\n\n", top="\n"),
    "windows.csv": text(end="\r\n", encoding="utf-8-sig"),
    "old_mac.csv": text(end="\r"),
    "utf16.tsv": text("\t", encoding="utf-16"),
    "utf16_unmarked.csv": text(encoding="utf-16-be"),
    "title.csv": text(top="Rig 3 at 20 °C, 2024-05-01\n\n", encoding="cp1252"),
    "semicolons.csv": text(";", comma),
    "tabs_and_commas.tsv": text("\t", comma),
    "spaces_and_commas.txt": text(" ", comma),
    "declared.csv": text(";", comma, top="sep=;\n"),
    "fortran.dat": text(" ", fortran),
    "matlab_display.txt": text("   ", spaced),
    "header.csv": frame(index=False),
    "index.csv": frame(),
    "named_index.csv": frame(index_label="index"),
    "pandas_default.csv": frame(named=False),
    "pandas_no_index.csv": frame(named=False, index=False),
    "pandas_no_header.csv": frame(header=False),
    "r.txt": r_table,
}
