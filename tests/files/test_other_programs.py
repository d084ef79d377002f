"""Files in the forms of instruments, netCDF and Octave. They are written here, by their rules."""

import bz2
import gzip
import io
import lzma

import h5py
import numpy as np
import pytest

from csbench.errors import InputError
from csbench.files import read_matrix, read_vectors

COUNTS = np.array([[1500, -2250], [3500, 4000]], np.int16)
OCTAVE = {
    "A": ("matrix\n# rows: 2\n# columns: 3\n 1 2 3\n 4 5 6.5", [[1, 2, 3], [4, 5, 6.5]]),
    "z": ("complex matrix\n# rows: 1\n# columns: 2\n (1,2) (0,-0.5)", [[1 + 2j, -0.5j]]),
    "title": ("string\n# elements: 1\n# length: 5\nrig 3", None),
    "c": ("cell\n# rows: 1\n# columns: 1\n# name: <cell-element>\n# type: scalar\n7", None),
    "counts": ("int16 matrix\n# ndims: 2\n 2 2\n  1\n  2\n  3\n  4", [[1, 3], [2, 4]]),
    "mask": ("bool matrix\n# ndims: 2\n 1 2\n 1\n 0", [[1, 0]]),
    "S": ("sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n2 1 1.5", [[0, 0], [1.5, 0]]),
    "D": ("diagonal matrix\n# rows: 2\n# columns: 3\n1\n2", [[1, 0, 0], [0, 2, 0]]),
    "t": ("double_range\n# base, limit, increment\n0 0.5 0.25", [[0, 0.25, 0.5]]),
    "rig": ("scalar struct\n# ndims: 2\n 1 1\n# length: 1\n# name: A\n# type: scalar\n9", None),
    "k": ("scalar\n3", [[3]]),
}


def hdf5(tmp_path, data, fillvalue=None, **attributes):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("b", data=data, fillvalue=fillvalue).attrs.update(attributes)
    return str(tmp_path / "a.h5")


def octave(tmp_path, *names):
    blocks = "".join(f"# name: {name}\n# type: {OCTAVE[name][0]}\n\n\n" for name in names)
    (tmp_path / "a.mat").write_text(f"# Created by Octave 9.2.0\n{blocks}")
    return str(tmp_path / "a.mat")


def test_packed_values_are_scaled(tmp_path):
    spec = hdf5(tmp_path, COUNTS, scale_factor=[0.001], add_offset=10, _FillValue=np.int16(-1))
    np.testing.assert_allclose(read_matrix(spec), [[11.5, 7.75], [13.5, 14]])
    spec = hdf5(tmp_path, np.int8([-1, 5]), _Unsigned=np.bytes_("true"))
    assert read_vectors(spec).ravel().tolist() == [255, 5]


@pytest.mark.parametrize(
    ("data", "marks"),
    [
        (COUNTS, {"_FillValue": np.int16([3500]), "scale_factor": 0.001}),
        (np.float32([[1, 2], [-999.9, 4]]), {"missing_value": -999.9}),
        (np.int16([[1, 2], [-32767, 4]]), {"fillvalue": -32767}),
        (np.float32([[1, 2], [9.96921e36, 4]]), {"fillvalue": 9.96921e36}),
    ],
)
def test_a_missing_entry_is_named(tmp_path, data, marks):
    with pytest.raises(InputError, match="missing entry in row 2, column 1"):
        read_matrix(hdf5(tmp_path, data, **marks))


def test_a_netcdf_dimension_is_not_an_array_to_choose_from(tmp_path):
    spec = hdf5(tmp_path, COUNTS)
    with h5py.File(spec, "a") as file:
        name = np.bytes_("This is a netCDF dimension but not a netCDF variable.         2")
        file.create_dataset("x", (2,), "f4").attrs["NAME"] = name
    np.testing.assert_array_equal(read_matrix(spec), COUNTS)


def test_numbers_that_are_kept_in_other_files(tmp_path):
    layout = h5py.VirtualLayout((2, 2), "i2")
    for row in range(2):
        with h5py.File(tmp_path / f"part{row}.h5", "w") as file:
            file["row"] = COUNTS[row]
        layout[row] = h5py.VirtualSource(f"part{row}.h5", "row", (2,))
    with h5py.File(tmp_path / "all.h5", "w") as file:
        file.create_virtual_dataset("A", layout)
        file["link"] = h5py.ExternalLink("part1.h5", "row")
        file.create_dataset("unwritten", (2, 2), "f8")
    spec = str(tmp_path / "all.h5")
    np.testing.assert_array_equal(read_matrix(f"{spec}:A"), COUNTS)
    np.testing.assert_array_equal(read_vectors(f"{spec}:link").ravel(), COUNTS[1])
    with pytest.raises(InputError, match="no numbers were written"):
        read_matrix(f"{spec}:unwritten")
    h5py.File(tmp_path / "part1.h5", "w").close()
    with pytest.raises(InputError, match=r"part1\.h5:row, which is missing"):
        read_matrix(f"{spec}:A")
    (tmp_path / "part1.h5").unlink()
    for name in ("A", "link"):
        with pytest.raises(InputError, match=r"part1\.h5, which is missing"):
            read_matrix(f"{spec}:{name}")


@pytest.mark.parametrize("names", ["re,im", "Real,Imag", "imaginary,real"])
def test_records_of_two_parts_are_complex(tmp_path, names):
    parts = COUNTS[::-1] if names.startswith("i") else COUNTS
    records = np.rec.fromarrays(parts, names=names)
    np.save(tmp_path / "b.npy", records)
    for spec in (hdf5(tmp_path, records), str(tmp_path / "b.npy")):
        assert read_vectors(spec).ravel().tolist() == [1500 + 3500j, -2250 + 4000j]


def test_octave_text(tmp_path):
    spec = octave(tmp_path, *OCTAVE)
    for name, (_, expected) in (OCTAVE | {"rig.A": ("", [[9]])}).items():
        if expected is None:
            with pytest.raises(InputError, match="not an array of numbers"):
                read_matrix(f"{spec}:{name}")
        else:
            matrix = read_matrix(f"{spec}:{name}")
            np.testing.assert_array_equal(matrix.toarray() if name == "S" else matrix, expected)
    with pytest.raises(InputError, match=r"several arrays: A \(2 x 3\), z"):
        read_matrix(spec)
    assert read_matrix(octave(tmp_path, "k", "title", "A")).tolist() == OCTAVE["A"][1]
    (tmp_path / "a.mat").write_text((tmp_path / "a.mat").read_text().replace("6.5", ""))
    with pytest.raises(InputError, match="takes 6 numbers, but has 5"):
        read_matrix(spec)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
@pytest.mark.parametrize(
    "body", ["array real general\n3\n1.5\n0\n-2", "coordinate real general\n3 2\n1 1.5\n3 -2"]
)
def test_a_compressed_matrix_market_vector(tmp_path, packer, body):
    (tmp_path / "b").write_bytes(packer.compress(f"%%MatrixMarket vector {body}\n".encode()))
    assert read_vectors(str(tmp_path / "b")).ravel().tolist() == [1.5, 0, -2]


def test_a_compressed_binary_file_is_refused_for_that(tmp_path):
    np.save(content := io.BytesIO(), COUNTS)
    (tmp_path / "A.npy.gz").write_bytes(gzip.compress(content.getvalue()))
    with pytest.raises(InputError, match="unpack it"):
        read_matrix(str(tmp_path / "A.npy.gz"))
