"""The built-in readers. Beside `read` they offer sheets, so that several files can be joined."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from edgeon._input.formats.delimited import delimited_sheets
from edgeon._input.formats.gml import gml_sheets
from edgeon._input.formats.graphml import graphml_sheets
from edgeon._input.formats.json_file import json_sheets
from edgeon._input.formats.workbook import workbook_sheets
from edgeon._input.reading import Reading
from edgeon._input.sheet import Sheet
from edgeon._input.tables.assemble import assemble
from edgeon._model.scenario import Scenario


def name_of(path: Path) -> str:
    return Path(path.resolve().name.removesuffix(".gz")).stem or "scenario"


class SheetReader(ABC):
    extensions: ClassVar[tuple[str, ...]]

    @abstractmethod
    def sheets(self, path: Path, reading: Reading) -> Iterable[Sheet]: ...

    def read(self, path: Path) -> Scenario:
        reading = Reading()
        return assemble(list(self.sheets(path, reading)), name_of(path), reading)


class JsonReader(SheetReader):
    """The scenario file, GeoJSON and networkx's node-link JSON."""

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
