"""GeoJSON points as a table: longitude, latitude, and a column for each property."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from jc5a.envs.common import LARGEST, InputError, brief
from jc5a.envs.inputs.cells import MAX_COLUMNS, Cell, Row, Sheet
from jc5a.envs.inputs.documents import check_nesting, parse_json
from jc5a.envs.inputs.formats import not_a_table
from jc5a.envs.inputs.numbers import parse_number

_TYPE = re.compile(
    r'"type"\s*:\s*"(Feature|(Feature|Geometry)Collection|(Multi)?(Point|LineString|Polygon))"'
)
_COORDINATE = re.compile(r"(x|y|easting|northing|lat(itude)?|lng|lon(g|gitude)?)([\W_].*)?", re.I)
_ToDegrees = Callable[[float, float], tuple[float, float]]


def read_geojson(text: str, path: Path) -> Sheet:
    """Read one row per point. The geometry wins over a property that is named like a coordinate."""
    if not _TYPE.search(text):
        raise not_a_table(path, "JSON but not GeoJSON")
    check_nesting(text, path)
    document = parse_json(text, path)
    features = _features(document, path)
    to_degrees, system = _reference_system(document, path)
    keys = list(dict.fromkeys(key for feature in features for key in _properties(feature)))
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"{path}: more properties than the limit of {MAX_COLUMNS}")

    def rows() -> Iterator[Row]:
        for number, feature in enumerate(features, start=1):
            properties = _properties(feature)
            rest = [_cell(properties.get(key)) for key in keys]
            for point in _points(feature.get("geometry"), f"{path}: feature {number}"):
                yield number, [*to_degrees(*point), *rest]

    names = [f"properties.{key}" if _COORDINATE.fullmatch(key) else key for key in keys]
    return Sheet(["longitude", "latitude", *names], rows(), "", f"GeoJSON{system}", "feature")


def _features(document: Any, path: Path) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection":
        features = document.get("features")
    elif kind is None:
        features = document
    else:
        features = [document if kind == "Feature" else {"geometry": document}]
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise InputError(f"{path}: should be a GeoJSON FeatureCollection with a list of features")
    return features


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    if "id" in feature and not any(key.lower() == "id" for key in properties):
        return {"id": feature["id"], **properties}
    return properties


def _points(geometry: Any, place: str) -> Iterator[tuple[float, float]]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _points(part, place)
        return
    if kind not in ("Point", "MultiPoint"):
        found = f"is a {brief(kind)}" if kind else "has no geometry"
        raise InputError(f"{place} {found}, but an ISD is a Point; remove it, or make it one")
    coordinates = geometry.get("coordinates")
    several = kind == "MultiPoint" and isinstance(coordinates, list) and coordinates
    for point in coordinates if several else [coordinates]:
        cells = [_cell(value) for value in point[:2]] if isinstance(point, list) else []
        pair = [parse_number(cell, ".") if isinstance(cell, str) else cell for cell in cells]
        match pair:
            case [float(first), float(second)]:
                yield first, second
            case _:
                raise InputError(f"{place}: {brief(point)} should be [longitude, latitude]")


def _reference_system(document: Any, path: Path) -> tuple[_ToDegrees, str]:
    """The `crs` of GeoJSON before RFC 7946, which GIS programs still write."""
    crs = document.get("crs") if isinstance(document, dict) else None
    name = str(crs and _properties(crs if isinstance(crs, dict) else {}).get("name"))
    if not crs or re.search(r"CRS:?84$|:4326$", name):
        return lambda longitude, latitude: (longitude, latitude), ""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if code := re.search(r"EPSG:[\d.]*:(\d+)$|EPSG:(\d+)$", name):
        system = f"EPSG:{code[1] or code[2]}"
        try:
            transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
            return transformer.transform, f" in {system}"
        except ProjError:
            pass
    raise InputError(f"{path}: its crs {brief(name)} is not a known EPSG code; export it in WGS 84")


def _cell(value: Any) -> Cell:
    if isinstance(value, float) and abs(value) <= LARGEST:
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) <= 2**53:
        return float(value)
    return "" if value is None else str(value).strip()
