"""The built-in readers. Beside `read` they offer sheets, so that several files can be joined."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import ClassVar

from edgeon._input.assemble import assemble, warnings_issued
from edgeon._input.files.archives import members
from edgeon._input.files.limits import File, Member
from edgeon._input.files.sidecars import SIDECARS, sidecars_of
from edgeon._input.reading import Reading
from edgeon._input.sheets.delimited import delimited_sheets
from edgeon._input.sheets.geopackage import geopackage_sheets
from edgeon._input.sheets.gml import gml_sheets
from edgeon._input.sheets.graphml import graphml_sheets
from edgeon._input.sheets.json_file import json_sheets
from edgeon._input.sheets.kml import kml_sheets
from edgeon._input.sheets.shapefile import shapefile_sheets
from edgeon._input.sheets.sheet import Sheet
from edgeon._input.sheets.workbook import workbook_sheets
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario


def name_of(path: Path) -> str:
    return Path(path.resolve().name.removesuffix(".gz")).stem or "scenario"


class SheetReader(ABC):
    extensions: ClassVar[tuple[str, ...]]
    gives_way: ClassVar[bool] = False
    """To an installed plugin, which may have read these files before core could."""

    @abstractmethod
    def sheets(self, path: File, reading: Reading) -> Iterable[Sheet]: ...

    def read(self, path: Path) -> Scenario:
        with warnings_issued(reading := Reading()):
            return assemble(list(self.sheets(path, reading)), name_of(path), reading)


class JsonReader(SheetReader):
    """The scenario file, GeoJSON, OFDS, node-link JSON and lists of rows."""

    extensions = ".json", ".geojson"
    sheets = staticmethod(json_sheets)


class GraphMLReader(SheetReader):
    """GraphML."""

    extensions = ".graphml", ".xml"
    sheets = staticmethod(graphml_sheets)


class GMLReader(SheetReader):
    """GML."""

    extensions = (".gml",)
    sheets = staticmethod(gml_sheets)


class DelimitedReader(SheetReader):
    """A table as CSV or TSV."""

    extensions = ".csv", ".tsv", ".tab", ".txt"
    sheets = staticmethod(delimited_sheets)


class WorkbookReader(SheetReader):
    """Tables as the sheets of a workbook."""

    extensions = ".xlsx", ".xlsm", ".xls", ".ods"
    sheets = staticmethod(workbook_sheets)


class KMLReader(SheetReader):
    """KML."""

    extensions = (".kml",)
    gives_way = True
    sheets = staticmethod(kml_sheets)


class ShapefileReader(SheetReader):
    """A Shapefile, with its other files beside it."""

    extensions = (".shp",)
    gives_way = True
    sheets = staticmethod(shapefile_sheets)


class GeoPackageReader(SheetReader):
    """The layers and tables of a GeoPackage."""

    extensions = (".gpkg",)
    gives_way = True
    sheets = staticmethod(geopackage_sheets)


class ArchiveReader(SheetReader):
    """KMZ, and a zip archive of the other formats."""

    extensions = ".zip", ".kmz"
    gives_way = True

    def sheets(self, path: File, reading: Reading) -> Iterator[Sheet]:
        files, count = members(path), 0
        for member in files:
            for sheet in _member_sheets(member, files, isinstance(path, Member), reading):
                count += 1
                yield sheet
        if not count:
            raise InputError(f"The archive {path} holds no file that EdgeON reads.")


_NOT_DATA = ".xml", ".md", ".pdf", ".png", ".jpg", ".gif", ".xsl"


def _member_sheets(
    member: Member, files: list[Member], is_nested: bool, reading: Reading
) -> Iterable[Sheet]:
    name = member.name.lower().removesuffix(".gz")
    if name.endswith(".shp"):
        return shapefile_sheets(member, reading, sidecars_of(member, files))
    if name.endswith(".gpkg"):
        return geopackage_sheets(member, reading, sidecars_of(member, files))
    if name.endswith((*SIDECARS, *_NOT_DATA)):
        return ()
    for reader in SheetReader.__subclasses__():
        if name.endswith(reader.extensions) and not (is_nested and reader is ArchiveReader):
            try:
                return list(reader().sheets(member, reading))
            except InputError as error:
                # These two also hold licences and descriptions.
                if not name.endswith((".txt", ".json")):
                    raise
                reading.warn(f"Skipped: {error}")
                return ()
    reading.warn(f"Skipped: {member} is of no kind that EdgeON reads in an archive.")
    return ()
