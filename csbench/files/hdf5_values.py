"""Where the numbers that HDF5 hands back are not the numbers that were meant.

HDF5 fills in whatever it cannot find, without an error. And netCDF's conventions, which many
instruments follow, store scaled whole numbers and mark the missing ones with a special value.
"""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csbench.errors import InputError
from csbench.files.variables import place_text

# What netCDF leaves in entries that were never written, if the variable names no `_FillValue`.
NETCDF_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
NETCDF_FLOAT_FILL = 9.969209968386869e36


def require_readable(spec: str, dataset: Any) -> None:
    """Refuse a dataset that was never written, or whose source files or decompressor are absent."""
    import h5py

    if dataset.is_virtual:
        for source in dataset.virtual_sources():
            if "%b" not in source.file_name + source.dset_name:  # a pattern ends where its files do
                _require_source(spec, dataset, source.file_name, source.dset_name)
        return
    if dataset.size and not dataset.external and not dataset.id.get_storage_size():
        raise InputError(f"{spec} was created, but no numbers were written to it; save it again")
    settings = dataset.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{spec} is compressed with HDF5 filter {code}, which is not installed; "
                "save it with gzip compression or none"
            )


def _require_source(spec: str, dataset: Any, file_name: str, name: str) -> None:
    """Looks for the file in the folders where HDF5 does."""
    import h5py

    own = Path(dataset.file.filename)
    given = Path(file_name.replace("%%", "%"))
    prefixes = os.environ.get("HDF5_VDS_PREFIX", "").replace("${ORIGIN}", str(own.parent))
    folders = [*(Path(one) for one in prefixes.split(os.pathsep) if one), own.parent, Path()]
    relative = given.name if given.is_absolute() else given
    places = [given] * given.is_absolute() + [folder / relative for folder in folders]
    found = own if file_name == "." else next(filter(Path.is_file, places), None)
    if found is None:
        raise InputError(
            f"{spec} takes numbers from {given}, which is missing; put it beside {own}"
        )
    with h5py.File(found, "r") as file:
        if name not in file:
            raise InputError(f"{spec} takes numbers from {found}:{name}, which is missing")
        require_readable(f"{found}:{name}", file[name])


def unpacked(spec: str, dataset: Any, stored: NDArray[Any]) -> NDArray[Any]:
    """The stored values times `scale_factor` plus `add_offset`. A missing entry is refused."""
    attributes = dataset.attrs
    marks = {
        name: attributes[name] for name in ("_FillValue", "missing_value") if name in attributes
    }
    kind = stored.dtype.str[1:]
    usual = stored.dtype.type(NETCDF_FLOAT_FILL) if kind in ("f4", "f8") else NETCDF_FILLS.get(kind)
    if usual is not None and dataset.fillvalue == usual:
        marks.setdefault("fill value", usual)
    for name, mark in marks.items():
        mark = np.asarray(mark).astype(float if stored.dtype.kind in "iub" else stored.dtype)
        if (missing := np.isin(stored, mark)).any():
            index = np.argwhere(np.atleast_1d(missing))[0]
            raise InputError(
                f"{spec} has a missing entry in {place_text(index)}: it holds the {name}, "
                f"{np.atleast_1d(stored)[tuple(index)]}; put a number there, or remove that "
                "measurement"
            )
    unsigned = np.asarray(attributes.get("_Unsigned", "")).astype(str).ravel()[0].lower() == "true"
    if unsigned and stored.dtype.kind == "i":
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    if "scale_factor" not in attributes and "add_offset" not in attributes:
        return stored
    scale = float(np.ravel(attributes.get("scale_factor", 1)).item())
    return stored * scale + float(np.ravel(attributes.get("add_offset", 0)).item())
