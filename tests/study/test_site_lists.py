"""Lists of settlements as planners have them."""

import io
import json
import zipfile

import pytest
import shapefile

from hybridsize import InputError
from hybridsize.study.resolve import read_study
from tests.commands import ROOT

LOAD = {"load": {"shape": "village", "daily_kwh": 60}}
LINES = {"grid_extension": {"capex_per_km": 9000, "price_per_kwh": 0.1}}
ONSSET = {"site": "id", "latitude": "Y_deg", "longitude": "X_deg", "population": "Pop"}


@pytest.fixture
def read(write_study, tmp_path):
    def study_of(text, name="sites.csv", **keys):
        (tmp_path / name).write_text(text, "utf-8")
        return read_study(write_study(sites=name, site_defaults=LOAD, **keys))

    return study_of


def places(study):
    return {name: (entry.site.latitude, entry.site.longitude) for name, entry in study.sites.items()}


def collection(*features, **more):
    listed = [{"type": "Feature", "properties": own, "geometry": geometry} for own, geometry in features]
    return json.dumps({"type": "FeatureCollection", "features": listed, **more})


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def test_site_columns_name_a_planners_own_headers(read):
    columns = ONSSET | {"grid_distance_km": "mv_m", "components.diesel.fuel_price": "Diesel"}
    study = read("X_deg,Y_deg,Pop,MV (m),Diesel,id\n43.1,11.6,137.7,9094,1.9,007\n", site_columns=columns)

    entry = study.sites["007"]
    assert places(study) == {"007": (11.6, 43.1)}
    assert (entry.site.population, entry.site.connections, entry.site.grid_distance_km) == (137.7, 28, 9.094)
    assert entry.setups["base"].components.diesel.fuel_price == 1.9
    assert (entry.labels["Pop"], entry.labels["population"]) == ("137.7", "137.7")


def test_a_bare_header_is_a_new_key_only_in_a_programme(read):
    table = "site,lat,lon,Population,connections,populaton,load_per\na,9,-1,{},12,x,y\n"
    labels = {"Population": "about 500", "connections": "12", "populaton": "x", "load_per": "y"}

    before = read(table.format("about 500")).sites["a"]
    now = read(table.format("500"), programme={}).sites["a"]

    assert (before.site.population, before.site.connections, before.labels) == (None, None, labels)
    assert (now.site.population, now.site.connections) == (500, 12)
    assert list(now.labels.items()) == list((labels | {"Population": "500"}).items())


@pytest.mark.parametrize("header", ["population.2020", "Connections.", "finance.source", "baseline.year"])
def test_a_dotted_header_that_is_no_key_is_still_a_label(read, header):
    assert read(f"site,lat,lon,{header}\na,9,-1,12\n").sites["a"].labels == {header: "12"}


def test_a_dotted_key_is_read_and_a_slip_in_one_is_refused(read):
    assert read("site,lat,lon,finance.grant\na,9,-1,12\n").sites["a"].setups["base"].finance.grant == 12
    with pytest.raises(InputError, match=r"line 2.*'grant'"):
        read("site,lat,lon,finance.grnt\na,9,-1,12\n")


def test_a_population_that_is_only_a_label_is_carried_as_a_number(read):
    site = read("site;lat;lon;Population;grid_distance_km\na;9,5;-1,5;1.200;3,5\n").sites["a"]
    assert site.labels == {"Population": "1200", "grid_distance_km": "3.5"}


@pytest.mark.parametrize(
    ("north", "east"),
    [
        ("11°35'24\"S", "0°45'00\"W"),
        ("11º 35′ 24″ S", "W 0° 45’"),
        ("-11 35 24", "-0 45"),
        ("S11 35.4", "0.75 West"),
        ("11:35:24S", "-0:45"),
        ("-11d35m24s", "0d45m0sW"),
        ("11°35'24,0''s", "−0,75°"),
    ],
)
def test_positions_may_be_in_degrees_minutes_and_seconds(read, north, east):
    assert places(read(f"site\tlat\tlon\na\t{north}\t{east}\n"))["a"] == pytest.approx((-11.59, -0.75))


@pytest.mark.parametrize(
    ("north", "message"),
    [
        ("43°9'E", "swapped"),
        ("143.2", "swapped"),
        ("11°75'N", "under 60"),
        ("11.5°30'N", "whole degrees"),
        ("-11°N", "two signs"),
        ("11.35.24", "valid number"),
    ],
)
def test_a_doubtful_position_is_refused_with_its_line(read, north, message):
    with pytest.raises(InputError, match=f"line 2, site 'a': latitude: .*{message}"):
        read(f"site\tlat\tlon\na\t{north}\t11\n")


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("id,lat,lon\n7,9,1\n8,9,2\n", ["7", "8"]),
        ("id,name,lat,lon\n7,A,9,1\n8,A,9,2\n9,B,9,3\n10,,9,4\n", ["A (7)", "A (8)", "B", "10"]),
        ("name,lat,lon\nA,9,1\nA,9,2\nA (2),9,3\nA,9,4\n", ["A", "A (3)", "A (2)", "A (4)"]),
        ("lat,lon\n9.5,-1\n", ["9.5N 1W"]),
    ],
)
def test_each_row_gets_a_name_of_its_own(read, table, names):
    assert list(read(table).sites) == names


def test_a_row_that_is_there_twice_is_pointed_out(read):
    assert "line 3 repeats line 2" in " ".join(read("name,lat,lon\nA,9,1\nA,9,1\n").cautions)


@pytest.mark.parametrize("name", ["sites.geojson", "sites.json"])
def test_geojson_gives_points_and_the_centres_of_polygons(read, name):
    triangle = {"type": "Polygon", "coordinates": [[[0, 9], [1, 9], [2, 9], [3, 9], [0, 12], [0, 9]]]}
    halves = [[[[a, -17], [b, -17], [b, -16], [a, -16], [a, -17]]] for a, b in [(179, 180), (-180, -178)]]
    text = collection(
        ({"name": "a", "population": 51.0, "code": None}, point(-0.5, 9.25, 140)),
        ({"name": "b", "population": 5}, triangle),
        ({"name": "c", "population": 5}, {"type": "MultiPolygon", "coordinates": halves}),
        ({"name": "d", "population": 5, "lat": 8, "lon": 1}, None),
    )

    study = read(text, name, programme={})

    assert places(study) == {"a": (9.25, -0.5), "b": (10, 1), "c": (-16.5, -179.5), "d": (8, 1)}
    assert study.sites["a"].labels == {"population": "51", "connections": "11"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(({}, point(4.8e6, 1.3e6)), crs={"name": "EPSG:3857"}), "feature 1.*EPSG:3857"),
        (
            collection(({}, {"type": "LineString", "coordinates": [[0, 0], [1, 1]]})),
            "feature 1: it is a line",
        ),
        (collection(({}, point(1, 1)), ({}, point("east"))), "feature 2: its geometry is damaged"),
        (collection(({}, {"type": "Blob", "coordinates": [1]})), "feature 1: its geometry is damaged"),
        (collection(({}, point(1, 1)))[:-9], "line 1: the GeoJSON is damaged"),
        ('<?xml version="1.0"?><gpx/>', "export it as GeoJSON"),
        ('<?xml version="1.0"?><kml/>', "no placemark"),
        ("<kml><Placemark></kml>", "line 1: the KML is damaged"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "defines entities"),
        (
            "<kml><Placemark><Point><coordinates>x</coordinates></Point></Placemark></kml>",
            "geometry is damaged",
        ),
        (
            "<kml><Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark></kml>",
            "a line",
        ),
    ],
)
def test_a_gis_file_that_cannot_be_used_says_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "sites.geojson")


def test_a_region_can_leave_out_the_sea(write_study):
    """The coast of Ghana lies between 4.7 and 6.1 degrees north."""
    region = {"south": 3, "north": 7, "west": -2, "east": 0, "spacing": 2, "land_only": True}
    study = read_study(write_study(sites=None, region=region | {"south": 2.5}))
    assert list(study.sites) == ["6.5N 2W", "6.5N 0E"]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("X_deg,Y_deg,id\n43,11,1\n", {}, r"site_columns: \{latitude: Y_deg, longitude: X_deg\}"),
        ("id,lat,lon,Pop\n1,9,1,5\n", {"site_columns": {"population": "Popp"}}, "no column 'Popp'"),
        ("id,lat,lon,Pop\n1,9,1,5\n", {"site_columns": {"Pop": "population"}}, "'Pop' is not a site key"),
        ("id,Y\n1,9\n", {"site_columns": {"latitude": "Y", "longitude": "Y"}}, "'Y' is both"),
        ("id,lat,lon,Pop\n1,9,1,5\n", {"programme": {}}, r"site_columns: \{population"),
        ("id,lat,lon,population\n1,9,1,5\n", {"programme": LINES}, "grid_extension needs"),
        ("id,lat,lon,population\n1,9,1,5\n2,9,1,0\n", {"programme": {}}, "line 3.*no one to connect"),
        ("id,lat,lon,population\n1,9,1,5\n2,9,1,\n", {"programme": {}}, "line 3.*needs its population"),
        ("id,lat,lon,population\n1,9,1,-5\n", {"programme": {}}, "line 2.*population: should be greater"),
        ("id,lat,lon,population,Region\n1,9,1,5,N\n", {"programme": {"group_by": "regoin"}}, "'Region'"),
        (
            "id,lat,lon,population,economics.currency\n1,9,1,5,USD\n2,9,1,5,GHS\n",
            {"programme": {}},
            "^[^\n]*line 3.*currency is GHS",
        ),
    ],
)
def test_what_a_list_lacks_is_said_with_the_remedy(read, table, keys, message):
    with pytest.raises(InputError, match=message):
        read(table, **keys)


@pytest.mark.parametrize("blank", ["", "NA", "#N/A"])
def test_a_missing_distance_is_pointed_out(read, blank):
    study = read(f"id,lat,lon,population,grid_distance_km\n1,9,1,5,2\n2,9,1,5,{blank}\n", programme=LINES)
    assert study.cautions == [
        "sites.csv, line 3, site '2': with no grid_distance_km, grid extension is not on offer."
    ]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("id,lat,lon\n1,11.5,43\n2,11.9,42.6\n3,42.8,11.3\n4,12,43\n", {}, "line 4, site '3': it lies far"),
        ("id,lat,lon,population\n1,-15.1,14.5,9\n2,-15.5,14,9\n", {"programme": {}}, None),  # Angola
        ("id,lat,lon,population\n1,36.8,-11.3,9\n2,37,-12,9\n", {"programme": {}}, "lie at sea"),
        ("id,lat,lon,population,Country\n1,42.8,11.7,9,Djibouti\n", {"programme": {}}, "outside Djibouti"),
        ("id,X,Y\n1,42.8,11.7\n", {"site_columns": {"latitude": "X", "longitude": "Y"}}, "latitude from X"),
    ],
)
def test_swapped_coordinates_are_pointed_out(read, table, keys, message):
    said = [caution for caution in read(table, **keys).cautions if "swapped" in caution]
    assert [message in caution for caution in said] == ([True] if message else [])


def test_onssets_settlements_are_read_as_they_are(write_study, shared):
    columns = ONSSET | {"grid_distance_km": "CurrentMVLineDist"}
    table = str(shared("data/sites/onsset_djibouti.csv"))
    homes = {"load": {"shape": "village", "daily_kwh": 0.8, "per": "connection"}}
    study = read_study(write_study(sites=table, site_defaults=homes, site_columns=columns, programme=LINES))

    first = study.sites["1"].site
    assert (len(study.sites), study.cautions) == (1473, [])
    assert (first.latitude, first.longitude, first.grid_distance_km) == (12.65528, 43.14482, 9.094)


def test_club_ers_mini_grids_are_read_as_they_are(write_study, shared):
    study = read_study(
        write_study(sites=str(shared("data/sites/cluber_minigrids.geojson")), site_defaults=LOAD)
    )
    assert (len(study.sites), places(study)["Andulo"]) == (1002, (-11.484, 16.694))
    assert {"Lofa", "Lofa (8)"} <= study.sites.keys()
    assert "'Bilgo': it lies outside Burkina Faso" in " ".join(study.cautions)  # the file has it in Gabon


def test_the_ready_programme_is_a_valid_study():
    study = read_study(ROOT / "config/studies/programme.yaml")
    assert (len(study.sites), study.cautions) == (24, [])


def zipped_shapefile(path, places, encoding="utf-8", **beside):
    parts = {kind: io.BytesIO() for kind in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as layer:
        layer.field("Name", "C")
        layer.field("Pop", "N", decimal=1)
        for name, (north, east, people) in places.items():
            layer.poly([[(east + x, north + y) for x, y in [(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]]])
            layer.record(name, people)
    with zipfile.ZipFile(path, "w") as archive:
        for kind, data in ({kind: each.getvalue() for kind, each in parts.items()} | beside).items():
            archive.writestr(f"gis/Villages.{kind}", data)
    return path.name


@pytest.mark.parametrize(
    ("name", "encoding", "beside"),
    [
        ("Ségou", "utf-8", {}),
        ("Ségou", "cp1252", {}),
        ("Ош", "cp1251", {"cpg": "1251"}),
        ("Ош", "utf-8", {"cpg": "UTF-8"}),
    ],
)
def test_a_zipped_shapefile(write_study, tmp_path, name, encoding, beside):
    file = zipped_shapefile(
        tmp_path / "s.zip", {name: (13, -6, 400), "Two": (14, -5, None)}, encoding, **beside
    )
    study = read_study(write_study(sites=file, site_defaults=LOAD, site_columns={"population": "Pop"}))
    assert places(study) == {name: (13, -6), "Two": (14, -5)}
    assert [entry.site.population for entry in study.sites.values()] == [400, None]


def test_a_shapefile_that_cannot_be_used_says_why(write_study, tmp_path):
    system = 'PROJCS["WGS_1984_UTM_Zone_30N",GEOGCS["GCS_WGS_1984"]]'
    file = zipped_shapefile(tmp_path / "s.zip", {"One": (1745000, 340100, 4)}, prj=system)
    with pytest.raises(InputError, match="projected, in WGS_1984_UTM_Zone_30N"):
        read_study(write_study(sites=file, site_defaults=LOAD))
    with zipfile.ZipFile(tmp_path / file) as archive:
        alone = archive.extract("gis/Villages.shp", tmp_path)
    with pytest.raises(InputError, match="Give a zip of the"):
        read_study(write_study(sites=alone, site_defaults=LOAD))


@pytest.mark.parametrize(
    "fields",
    [
        '<ExtendedData><Data name="Pop"><value>400</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="Pop">400</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[<table><tr><td>Pop</td>\n<td>400</td></tr></table>]]></description>",
    ],
)
def test_kml(read, fields):
    ring = "<LinearRing><coordinates>1,10,0 3,10,0 3,12,0\n1,12,0 1,10,0</coordinates></LinearRing>"
    text = f"""<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>
        <name>Sites</name>
        <Placemark><name>Ségou</name>{fields}<Point><coordinates>-6.2, 13.4</coordinates></Point></Placemark>
        <Placemark><name>Two</name><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>
        </Folder></kml>"""
    study = read(text, "sites.kml", site_columns={"population": "Pop"})
    assert places(study) == {"Ségou": (13.4, -6.2), "Two": (11, 2)}
    assert study.sites["Ségou"].site.population == 400


@pytest.mark.parametrize(
    ("header", "keys"), [("X,Y", {"latitude": "Y", "longitude": "X"}), ("Easting,Northing", {})]
)
def test_projected_positions_get_one_message(read, header, keys):
    with pytest.raises(InputError, match=r"^[^\n]*such as 1745000, 340100, .* projected[^\n]*$"):
        read(f"Name,{header}\nOne,340100,1745000\nTwo,342700,1741200\n", site_columns=keys)


def test_a_cell_may_name_its_unit(read):
    rows = ["140.5 km;60 kWh", "800 m;0.2 MWh", "2,5km;60", "10 miles;60", "3000;60"]
    text = "lat;lon;Line (m);load.daily_kwh\n" + "".join(f"1;{at};{row}\n" for at, row in enumerate(rows))
    sites = [entry.site for entry in read(text, site_columns={"grid_distance_km": "Line (m)"}).sites.values()]
    assert [site.grid_distance_km for site in sites] == [140.5, 0.8, 2.5, 16.09344, 3]
    assert [site.load.daily_kwh for site in sites[:2]] == [60, 200]
    for doubtful in ("1,200 m", "1.200 m", "5 kW"):
        with pytest.raises(InputError, match="grid_distance_km"):
            read(f"lat;lon;km\n1;1;{doubtful}\n", site_columns={"grid_distance_km": "km"})


def test_a_distance_in_a_study_file_may_name_its_unit(write_study):
    study = read_study(write_study(sites={"home": {"grid_distance_km": "800 m"}}))
    assert study.sites["home"].site.grid_distance_km == 0.8
