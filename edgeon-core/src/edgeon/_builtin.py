"""Core's readers and writers. They come through the same hooks as anyone's."""

from edgeon._plugins.markers import hookimpl


@hookimpl
def edgeon_readers() -> dict[str, type]:
    from edgeon._input import readers

    return {
        "json": readers.JsonReader,
        "graphml": readers.GraphMLReader,
        "gml": readers.GMLReader,
        "csv": readers.DelimitedReader,
        "workbook": readers.WorkbookReader,
        "kml-map": readers.KMLReader,
        "shapefile-layer": readers.ShapefileReader,
        "geopackage-layers": readers.GeoPackageReader,
        "archived-files": readers.ArchiveReader,
    }


@hookimpl
def edgeon_writers() -> dict[str, type]:
    from edgeon._output.writers import (
        figure,
        geojson,
        geopackage,
        graphml,
        html,
        json_file,
        kml,
        spreadsheets,
    )

    return {
        "json": json_file.JsonWriter,
        "report": html.ReportWriter,
        "figure": figure.FigureWriter,
        "geojson": geojson.GeoJsonWriter,
        "geopackage": geopackage.GeoPackageWriter,
        "kml": kml.KMLWriter,
        "graphml": graphml.GraphMLWriter,
        "xlsx": spreadsheets.WorkbookWriter,
        "csv": spreadsheets.CsvWriter,
        "folder": spreadsheets.FolderWriter,
    }
