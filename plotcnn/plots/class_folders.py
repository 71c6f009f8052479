"""Pictures in a folder for each class, with no index. They are an oddball task of one channel."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, count, warn
from ..core.names import UNNAMED_CHANNEL, join_names, key
from ..core.progress import say
from ..readers.markers.labels import class_of, tidy
from ..readers.recording import ReadOptions
from .archive import INDEX, Archive
from .listing import Listing, natural_key, warn_of_left_out

_SPLITS = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("val", "valid", "validation"), "val"),
    **dict.fromkeys(("test", "testing"), "test"),
}
# The names that people give such folders, besides those that markers have.
_TARGET = re.compile(r"(with)?(p300|p3|erp)s?(present)?|hits?|pos(itives?)?|class1")
_NON_TARGET = re.compile(r"(no[nt]?|without)(p300|p3|erp|hit)s?|(p300|p3|erp)absent|neg(atives?)?|class0")
_IN_CLASSES = "Put each picture in the folder of its class."


def list_class_folders(archive: Archive) -> Listing:
    """List the pictures, with each one's folder as its `target`, and its `role` if there are folders for a split.

    Nothing says when they were recorded. Each class is put in natural order and spread evenly through the whole, so
    that the last part has the last pictures of both.
    """
    paths = _below_common_folders({name: name.split("/") for name in sorted(archive.pictures, key=natural_key)})
    tops = {parts[0] for parts in paths.values()}
    is_split = any(key(top) in _SPLITS for top in tops)
    if is_split and (strangers := sorted(top for top in tops if key(top) not in _SPLITS)):
        raise PlotcnnError(f"has {join_names(strangers, 4)} beside the folders of a split. Move it out, or into one.")
    rows = [
        (name, _SPLITS[key(parts[0])] if is_split else "", parts[int(is_split)])
        for name, parts in paths.items()
        if len(parts) > 1 + is_split
    ]
    table = pd.DataFrame(rows, columns=["file", "role", "target"])
    if table["target"].map(tidy).nunique() < 2:
        raise PlotcnnError(
            f"has no {INDEX} of pictures, nor a folder of pictures for each class. Name the recordings in it, or add "
            "one of those."
        )
    warn_of_left_out(set(archive.pictures) - set(table["file"]), _IN_CLASSES)
    warn_of_left_out(archive.unread_pictures, "Export them as PNG, TIFF, BMP or JPEG.")

    table = _choose_test(table)
    alike = table.groupby(["role", table["target"].map(tidy)])["file"]
    through_its_class = (alike.cumcount() + 0.5) / alike.transform("size")
    table = table.iloc[np.lexsort((through_its_class, table["role"] == "test"))].reset_index(drop=True)
    return Listing(table.pop("file").to_numpy(object)[:, None], table, [UNNAMED_CHANNEL])


def _below_common_folders(paths: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return the pictures that lie in folders, with their paths from the first level that has more than one."""
    while True:
        paths = {name: parts for name, parts in paths.items() if len(parts) > 1}
        if len({parts[0] for parts in paths.values()}) != 1:
            return paths
        paths = {name: parts[1:] for name, parts in paths.items()}


def _choose_test(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the roles "train" and "test". Validation is the test if there is no other."""
    roles = set(table["role"])
    if roles == {"train", "val", "test"}:
        say("The folder for validation is left out, since plotcnn chooses nothing on it.")
        return table[table["role"] != "val"]
    if "train" not in roles:
        return table.assign(role="")
    return table.assign(role=table["role"].replace("val", "test"))


def with_classes(listing: Listing, options: ReadOptions) -> Listing:
    """Return the listing with 1 for the target's folder and 0 for the other, unless the flags say which is which."""
    folders = listing.table["target"]
    names = sorted(folders.groupby(folders.map(tidy)).first(), key=natural_key)
    if options.target or options.non_target:
        if len(names) > 2:
            warn(f"has {count(len(names), 'class')}, {join_names(names, 6)}, which the flags join into two.")
        return listing
    if len(names) > 2:
        raise PlotcnnError(
            f"has {count(len(names), 'class')}, {join_names(names, 6)}, and plotcnn tells two apart. "
            "Keep two folders, or name the target's with --target."
        )
    classes = list(map(_class_of_folder, names))
    if any(tidy(name).isdecimal() for name in names) and np.isnan(classes).any():  # 1 and 2 are used both ways round
        classes = [np.nan, np.nan]
    targets = {name for name, own, other in zip(names, classes, classes[::-1], strict=True) if own == 1 or other == 0}
    if len(targets) != 1:
        raise PlotcnnError(f"does not say which of {' and '.join(names)} is the target. Name its folder with --target.")
    return replace(listing, table=listing.table.assign(target=folders.map(tidy).eq(tidy(*targets)).astype(int)))


def _class_of_folder(name: str) -> float:
    """Return 1 for a usual name of the target, 0 for one of the non-target, and NaN for any other."""
    return 1 if _TARGET.fullmatch(key(name)) else 0 if _NON_TARGET.fullmatch(key(name)) else class_of(name)
