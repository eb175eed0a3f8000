//! Maps in text, their reference systems, and their lengths.

use super::{assert_says, column, of_links, seed};
use crate::formats::table::sheets_of_texts;
use crate::formats::{Error, Opened, ReadOptions, Remarks, gis};
use crate::plan::Document;
use crate::scenario::TableId::Nodes;

pub(super) type Files = Vec<(String, Vec<u8>)>;

/// The network of the maps among these files, and of their tables with geometry.
pub(super) fn open_maps(mut files: Files, options: &ReadOptions) -> Result<Opened, Error> {
    crate::formats::read("maps", options, |reading| {
        let mut layers = gis::take(&mut files, options, &mut reading.remarks)?.layers;
        let tables = files.extract_if(.., |file| file.0.ends_with(".csv")).collect();
        for sheet in sheets_of_texts(tables, true, options, &mut reading.remarks)? {
            layers.extend(gis::layer_of(&sheet, &mut reading.remarks).map(|mut layer| {
                layer.take_prj(&mut files);
                layer
            }));
        }
        match layers.is_empty() {
            true => Err(Error::at("maps", "holds no map")),
            false => gis::build(layers, reading).map(Document::new),
        }
    })
}

pub(super) fn files(texts: &[(&str, &str)]) -> Files {
    texts.iter().map(|&(name, text)| (name.into(), text.into())).collect()
}

pub(super) fn opened(files: Files) -> Opened {
    open_maps(files, &ReadOptions::default()).unwrap()
}

pub(super) fn refused(files: Files) -> String {
    open_maps(files, &ReadOptions::default()).unwrap_err().0
}

pub(super) fn of_nodes<const N: usize>(opened: &Opened, names: [&str; N]) -> [String; N] {
    names.map(|name| column(opened.document.scenario(), Nodes, name))
}

/// From each feature's properties and coordinates.
pub(super) fn geojson(features: &[(&str, &str)]) -> String {
    let feature = |(properties, coordinates): &(&str, &str)| {
        let kind = ["Point", "LineString", "MultiLineString"][coordinates.find(|letter| letter != '[').unwrap() - 1];
        format!(r#"{{"properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}}}"#)
    };
    format!(
        r#"{{"type": "FeatureCollection", "features": [{}]}}"#,
        Vec::from_iter(features.iter().map(feature)).join(",")
    )
}

pub(super) fn map(features: &[(&str, &str)]) -> Opened {
    opened(files(&[("map.geojson", &geojson(features))]))
}

fn of_seed(name: &str) -> Opened {
    opened(vec![(name.into(), seed(name))])
}

#[test]
fn kml_gives_folders_data_balloons_and_tracks() {
    let opened = of_seed("routes.kml");
    assert_eq!(&*opened.document.scenario().settings.title, "Illustrative");
    assert_eq!(of_nodes(&opened, ["name", "weight"]), ["R&D|Tromsø|N3", "|7|"]);
    assert_eq!(of_links(&opened, ["name", "capacity", "bends"]), ["East|Spur", "40|2.5", "10.5 50.1|"]);
    assert!(opened.document.scenario().links[1].notes.is_empty());
    assert_says(&opened.warnings, "were not followed; save each from Google Earth, and open that: \"more.kml\"");
    assert_says(&opened.warnings, "neither points nor lines");
    let layers =
        gis::take(&mut vec![("a".into(), seed("routes.kml"))], &ReadOptions::default(), &mut Remarks::default());
    let counts = Vec::from_iter(layers.unwrap().layers.into_iter().map(|it| (it.points(), it.lines(), it.name)));
    assert_eq!(counts, [(2, 0, "Sites".into()), (0, 2, "Routes".into())]);
}

#[test]
fn a_table_holds_geometry_in_text_or_in_hexadecimal() {
    let opened = of_seed("shapes.csv");
    assert_eq!(opened.errors, [""; 0]);
    assert_eq!(
        of_links(&opened, ["from", "to", "capacity", "bends"]),
        ["Depot|N3", "N3|Mast", "4|5", "10.5 50.1|11.1 50.5 > 11 51"]
    );
    assert!(refused(files(&[("a.csv", "name,x\nPoint (north),1\nPoint (2),2")])).contains("holds no map"));
    let cut = self::opened(files(&[("a.csv", "wkt,name\nPOINT (1 2),a\n\"LINESTRING (1 2,3\",b")]));
    assert_says(&cut.errors, "a.csv, line 3: its geometry is damaged: it ends before its brackets close");
}

#[test]
fn geojson_comes_a_feature_to_a_line_and_in_esris_dialect_and_other_json_is_left() {
    let line = |x| {
        format!(r#"{{"type": "Feature", "geometry": {{"type": "LineString", "coordinates": [[0, 0], [{x}, "1"]]}}}}"#)
    };
    assert_eq!(of_links(&opened(files(&[("a", &format!("{}\n{}\n", line(1), line(2)))])), ["to"]), ["N2|N3"]);
    let esri = r#"{"spatialReference": {"wkid": 102100}, "features": [{"attributes": {"name": "A"}, "geometry": {"x": 1113194.908, "y": 0}}]}"#;
    assert_eq!(of_nodes(&opened(files(&[("a.json", esri)])), ["name", "lon"]), ["A", "10"]);
    let mut others = files(&[("a.json", r#"{"nodes": [{"id": 1, "geometry": "round"}]}"#), ("b.csv", "a,b")]);
    assert!(gis::take(&mut others, &ReadOptions::default(), &mut Remarks::default()).unwrap().layers.is_empty());
    assert_eq!(others.len(), 2);
}

#[test]
fn a_renamed_attribute_wins_and_a_dropped_one_is_gone() {
    let mut given = files(&[(
        "a",
        &geojson(&[
            (r#""capacity": 1, "lit_gbps": 8, "junk": 3"#, "[[0, 0], [1, 1]]"),
            (r#""capacity": 2"#, "[[1, 1], [2, 2]]"),
        ]),
    )]);
    let mut layers = gis::take(&mut given, &ReadOptions::default(), &mut Remarks::default()).unwrap().layers;
    assert_eq!(layers[0].headings(), ["capacity", "lit_gbps", "junk"]);
    assert_eq!(layers[0].preview(5), [["1", "8", "3"], ["2", "", ""]]);
    layers[0].rename("lit_gbps", Some("capacity"));
    layers[0].rename("junk", None);
    let options = ReadOptions::default();
    let opened = crate::formats::read("a", &options, |reading| gis::build(layers, reading).map(Document::new)).unwrap();
    assert_eq!(of_links(&opened, ["capacity"]), ["8|0"]);
    assert_eq!(&*opened.document.scenario().settings.units, "Gbit/s");
    assert_eq!(opened.document.scenario().links[0].notes, [("capacity".into(), "1".into())]);
}

#[test]
fn a_layer_in_two_formats_is_read_once() {
    let (lines, twin) =
        (geojson(&[(r#""name": "L""#, "[[0, 0], [1, 1]]")]), "WKT,name\n\"LINESTRING (0 0,1 1)\",L\n,Total");
    let once = opened(files(&[("a.json", &lines), ("a.csv", twin)]));
    assert_eq!((of_links(&once, ["name"]), of_nodes(&once, ["name"])), (["L".into()], ["N1|N2".into()]));
    assert_says(&once.warnings, "a.csv: its lines were left out, as they repeat those of a.json");
    assert_eq!(
        of_links(&opened(files(&[("a.json", &lines), ("a.csv", &twin.replace(",L", ",M"))])), ["name"]),
        ["L|M"]
    );
}

#[test]
fn lines_meet_the_places_in_a_table_of_sites() {
    let (options, remarks) = (ReadOptions::default(), &mut Remarks::default());
    let lines = geojson(&[(r#""from": 7, "to": 8"#, "[[10.1, 50], [11, 50]]"), ("", "[[11, 50], [11, 51]]")]);
    let mut layers = gis::take(&mut files(&[("a", &lines)]), &options, remarks).unwrap().layers;
    let table = files(&[("nodes.csv", "name,id,Longitude,Latitude\nA,7,10,50\nB,8,11,50\nC,9,11,51")]);
    let sheets = sheets_of_texts(table, true, &options, remarks).unwrap();
    layers.extend(gis::points_in(&sheets, &layers));
    assert!(gis::points_in(&sheets, &layers).is_none());
    let opened = crate::formats::read("a", &options, |reading| gis::build(layers, reading).map(Document::new)).unwrap();
    assert_eq!(of_links(&opened, ["from", "to"]), ["A|B", "B|C"]);
}

#[test]
fn a_mistake_names_its_own_layer() {
    let layer = |capacity| geojson(&[(capacity, "[[0, 0], [1, 1]]")]);
    let opened = opened(files(&[("a.json", &layer(r#""capacity": 1"#)), ("b.json", &layer(r#""capacity": -1"#))]));
    assert_says(&opened.problems().errors(), "b.json, feature 1, capacity");
}

#[test]
fn fibre_networks_keep_their_ids_apart_and_follow_each_status() {
    let opened = of_seed("fibre.json");
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(of_nodes(&opened, ["name"]), ["Hub|Mast|Mast (2)|Port|Town"]);
    assert_eq!(
        of_links(&opened, ["from", "to", "direction"]),
        ["Hub|Mast|Port", "Mast|Mast (2)|Town", "one-way|duplex|duplex"]
    );
    assert_eq!(
        of_links(&opened, ["capacity", "max_added", "build_cost", "length"]),
        ["10|0|2.5", "|100|", "|0|", "80|120|130"]
    );
    assert_eq!(of_links(&opened, ["bends"]), ["10.01 50 > 10.3 50.1 > 10.7 50.1||"]);
    assert_eq!(&*opened.document.scenario().settings.units, "Gbit/s");
    assert_says(&opened.warnings, "spans that are inactive or decommissioned were left out: \"c\"");
    assert_says(&opened.warnings, "nodes that are inactive or decommissioned were left out: \"Ruin\"");
}

#[test]
fn fibre_spans_alone_give_their_nodes_from_whole_objects() {
    let node = |id, lon| {
        format!(r#"{{"id": "{id}", "name": "Hut", "location": {{"type": "Point", "coordinates": [{lon}, 5]}}}}"#)
    };
    let span = format!(r#""status": "planned", "capacity": 4, "start": {}, "end": {}"#, node(1, 10), node(2, 11));
    let opened = map(&[(&span, "[[10.99, 5], [10.01, 5]]")]);
    assert_eq!(of_nodes(&opened, ["name", "lon"]), ["Hut|Hut (2)", "10|11"]);
    assert_eq!(of_links(&opened, ["capacity", "bends"]), ["0", "10.01 5 > 10.99 5"]);
    assert_eq!(opened.document.scenario().links[0].notes, [("status".into(), "planned".into())]);
}

const BRITISH_GRID: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;

pub(super) fn british_grid() -> Vec<u8> {
    BRITISH_GRID.into()
}

/// The expected positions are GDAL's.
#[test]
fn reference_systems_give_the_place_that_a_gis_shows() {
    let with_heights = format!("{BRITISH_GRID},VERTCS[\"Newlyn\",UNIT[\"Meter\",1.0]]");
    let cases = [
        (&*with_heights, "530000 180000", [-0.128_354, 51.503_991]),
        (BRITISH_GRID, "530000 180000", [-0.128_354, 51.503_991]),
        ("EPSG:27700", "530000 180000", [-0.128_354, 51.503_991]),
        ("urn:ogc:def:crs:EPSG::2263", "1000000 200000", [-73.943_188, 40.715_622]),
        ("EPSG:4230", "10 50", [9.998_871, 49.999_200]),
    ];
    for (system, point, [lon, lat]) in cases {
        let opened = opened(files(&[("a.csv", &format!("WKT,name\nPOINT ({point}),A")), ("a.prj", system)]));
        let node = &opened.document.scenario().nodes[0];
        assert!((node.lon.unwrap() - lon).hypot(node.lat.unwrap() - lat) < 3e-5, "{system}: {node:?}");
        assert_eq!(opened.warnings, [""; 0]);
    }
}

#[test]
fn layers_in_different_systems_meet_and_unknown_ones_are_a_plane_in_km() {
    let line = ("b.csv", "WKT,name\n\"LINESTRING (500000 0,530000 40000)\",L");
    let point = ("a.csv", "WKT,name\nPOINT (9 0),A");
    assert_eq!(of_links(&opened(files(&[point, line, ("b.prj", "EPSG:32632")])), ["from"]), ["A"]);
    assert!(refused(files(&[point, line])).starts_with("b.csv: has no known reference system"));
    let flat = opened(files(&[line]));
    assert_eq!(of_nodes(&flat, ["x", "y"]), ["500|530", "0|40"]);
    assert_says(&flat.warnings, "became x and y in km");
}

#[test]
fn longitudes_past_180_and_swapped_axes_reach_the_globe() {
    assert_eq!(of_nodes(&map(&[("", "[[178.4, -18.1], [188.2, -13.8]]")]), ["lon"]), ["178.4|-171.8"]);
    assert_eq!(of_nodes(&map(&[("", "[[-33.9, 151.2], [-37.8, 145]]")]), ["lon"]), ["151.2|145"]);
}

#[test]
fn a_length_that_the_line_contradicts_is_mended_and_said() {
    let read = |length: &str| map(&[(length, "[[0, 0], [0, 1]]")]);
    for (stated, km) in
        [("120000", "120"), ("400000", "121.92"), ("70", "112.65408"), ("1", "111.195"), ("0", "111.195"), ("20", "20")]
    {
        let opened = read(&format!(r#""LENGTH": {stated}"#));
        assert_eq!(of_links(&opened, ["length"]), [km]);
        assert_says(&opened.warnings, "lengths that");
    }
    assert_eq!(read(r#""length": 150"#).warnings, [""; 0]);
    assert_eq!(of_links(&read(r#""length_km": 70"#), ["length"]), ["70"]);
    assert_says(&read(r#""Shape_Leng": 1.0"#).warnings, "each length was taken from its line");
}

#[test]
fn too_deep_a_nesting_and_a_file_cut_short_are_refused() {
    let deep = |open: &str, close: &str| format!("{}{}", open.repeat(100_000), close.repeat(100_000));
    assert!(refused(files(&[("a.kml", &deep("<Folder>", "</Folder>"))])).contains("levels of nesting"));
    assert!(refused(files(&[("a", &format!("{{\"features\": {}}}", deep("[", "]")))])).contains("levels of nesting"));
    for shape in [deep("GEOMETRYCOLLECTION (", ")"), "010700000001000000".repeat(100_000)] {
        assert_says(
            &opened(files(&[("a.csv", &format!("WKT,name\nPOINT (1 2),a\n{shape},b"))])).errors,
            "levels of nesting",
        );
    }
    let point = ("a.csv", "WKT,name\nPOINT (1 2),a");
    assert_says(
        &opened(files(&[point, ("a.prj", &deep("GEOGCS[", "]"))])).warnings,
        "does not know the reference system",
    );
    for name in ["routes.kml", "fibre.json", "lines.geojson"] {
        assert!(refused(vec![(name.into(), seed(name)[..700].into())]).contains("cut short"), "{name}");
    }
    let crowd = format!(
        r#"{{"type": "Feature", "properties": {{"a": "{}"}}, "geometry": {{"type": "MultiPoint", "coordinates": [{}[0, 0]]}}}}"#,
        "a".repeat(1 << 20),
        "[1, 1],".repeat(3000)
    );
    assert!(refused(files(&[("a", &crowd)])).contains("more than 2 GiB of attributes"));
    let wide = Vec::from_iter((0..20_000).map(|key| format!("\"k{key}\": 1"))).join(",");
    assert!(refused(files(&[("a", &geojson(&[(&wide, "[1, 2]")]))])).contains("more than 16384 attributes"));
}
