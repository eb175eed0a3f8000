//! Maps in binary files, which are made here.

use super::gis::{Files, british_grid, of_nodes, opened, refused};
use super::{assert_says, of_links, seed};
use crate::formats::{ReadOptions, Remarks, gis};
use std::io::{Cursor, Write};

fn wholes(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn reals(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// With heights, in the British grid.
fn line_record(coordinates: &[f64]) -> Vec<u8> {
    let count = coordinates.len() / 2;
    [wholes(&[13]), reals(&[0.0; 4]), wholes(&[1, count as u32, 0]), reals(coordinates), reals(&vec![5.0; count + 2])]
        .concat()
}

/// The `.shp` and the `.shx`.
fn shapes_and_index(records: &[Vec<u8>]) -> [Vec<u8>; 2] {
    let words = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    let [mut shapes, mut index] = [0, 1].map(|_| [&9994u32.to_be_bytes()[..], &[0; 96]].concat());
    for (number, record) in (1u32..).zip(records) {
        index.extend([words(shapes.len()), words(record.len())].concat());
        shapes.extend([&number.to_be_bytes()[..], &words(record.len()), record].concat());
    }
    [shapes, index].map(|mut file| {
        let length = words(file.len());
        file[24..28].copy_from_slice(&length);
        file
    })
}

/// A name and a cost, each 8 wide, after the mark that tells a deleted row.
fn table(language: u8, rows: &[&[u8; 17]]) -> Vec<u8> {
    let mut bytes =
        [&[3, 0, 0, 0][..], &wholes(&[rows.len() as u32]), &[97, 0, 17, 0], &[0; 17], &[language, 0, 0]].concat();
    for field in [b"NAME\0\0\0\0\0\0\0C", b"capacity_c\0N"] {
        bytes.extend([&field[..], &[0, 0, 0, 0, 8], &[0; 15]].concat());
    }
    bytes.push(0x0d);
    bytes.extend(rows.iter().copied().flatten());
    bytes
}

fn shapefile(without: &[&str]) -> Files {
    let [shapes, index] = shapes_and_index(&[
        line_record(&[0.0, 0.0, 9e5, 9e5]),
        line_record(&[5.3e5, 1.8e5, 5.35e5, 1.8e5, 5.4e5, 1.9e5]),
        wholes(&[0]),
        line_record(&[5.4e5, 1.9e5, 5.5e5, 1.9e5]),
    ]);
    let rows = table(
        0xc9,
        &[b"*Gone           1", b" \xca\xe8\xbf\xe2       2.500", b" Null           3", b" East    ********"],
    );
    let parts = [("SHP", shapes), ("shx", index), ("dbf", rows), ("prj", british_grid()), ("cpg", b"ANSI 1251".into())];
    parts
        .into_iter()
        .filter(|part| !without.contains(&part.0))
        .map(|(ending, bytes)| (format!("routes.{ending}"), bytes))
        .collect()
}

fn geopackage(more: &str) -> Files {
    let database = rusqlite::Connection::open_in_memory().unwrap();
    database
        .execute_batch(
            "PRAGMA page_size = 512;
             CREATE TABLE gpkg_contents (table_name, data_type);
             CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
             CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
             CREATE TABLE sites (fid INTEGER PRIMARY KEY, geom, name);
             CREATE TABLE 'a \"b\"' (fid INTEGER PRIMARY KEY, shape, capacity, source, target);
             CREATE TABLE demands (fid INTEGER PRIMARY KEY, source, target, volume);
             INSERT INTO gpkg_contents VALUES ('sites', 'features'), ('a \"b\"', 'features'), ('demands', 'attributes');
             INSERT INTO gpkg_geometry_columns VALUES ('sites', 'geom', 7), ('a \"b\"', 'shape', 0);
             INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', 32632, 'undefined');
             INSERT INTO demands VALUES (1, 'A', 'B', 2.5);",
        )
        .unwrap();
    let big_endian_point = [&b"GP\0\0\0\0\0\0\0\0\0\0\x01"[..], &5e5f64.to_be_bytes(), &0f64.to_be_bytes()].concat();
    database.execute("INSERT INTO sites VALUES (1, ?, 'A'), (2, NULL, 'B')", [big_endian_point]).unwrap();
    let part = [&[1][..], &wholes(&[3002, 3]), &reals(&[9.0, 0.0, 1.0, 2.0, 9.5, 0.5, 1.0, 2.0, 10.0, 0.0, 1.0, 2.0])]
        .concat();
    let boxed_lines = [&b"GP\0\x03\0\0\0\0"[..], &reals(&[0.0; 4]), &[1], &wholes(&[3005, 1]), &part].concat();
    database.execute("INSERT INTO 'a \"b\"' VALUES (1, ?, 9e999, 1, 2)", [boxed_lines]).unwrap();
    database.execute_batch(more).unwrap();
    let mut database = database;
    vec![("net.gpkg".into(), database.serialize("main").unwrap().to_vec())]
}

fn kmz() -> Files {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let linking = b"<kml><NetworkLink><Link><href>files/more.kml</href></Link></NetworkLink></kml>";
    for (name, content) in [("doc.kml", linking.to_vec()), ("files/more.kml", seed("routes.kml"))] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    vec![("net.kmz".into(), archive.finish().unwrap().into_inner())]
}

pub(super) fn binary_seeds() -> [Files; 3] {
    [shapefile(&[]), geopackage(""), kmz()]
}

#[test]
fn a_shapefile_keeps_its_rows_in_step_with_whichever_parts_it_has() {
    for without in [&[][..], &["shx"], &["cpg"]] {
        let opened = opened(shapefile(without));
        assert_eq!(of_links(&opened, ["name", "from", "capacity_cost"]), ["Київ|East", "N1|N2", "2.5|"]);
        assert!((opened.document.scenario().nodes[0].lon.unwrap() + 0.128_354).abs() < 3e-5);
        assert_says(&opened.warnings, "\"capacity_c\" was read as capacity_cost");
        assert_says(&opened.warnings, "left out, by number: \"3\"");
    }
    assert_eq!(of_nodes(&opened(shapefile(&["prj"])), ["x"]), ["530|540|550"]);
    assert_says(&opened(shapefile(&["dbf", "prj"])).warnings, "has no .dbf file beside it");
    assert!(refused(shapefile(&["SHP"])).contains("whose .shp file is missing"));
}

#[test]
fn a_damaged_shapefile_is_refused_or_names_its_feature() {
    let edited = |part: usize, edit: fn(&mut Vec<u8>)| {
        let mut files = shapefile(&[]);
        edit(&mut files[part].1);
        files
    };
    assert!(refused(edited(0, |shapes| shapes.truncate(300))).contains("cut short"));
    assert!(refused(edited(2, |table| table[4] = 3)).contains("has 4 shapes, but its .dbf file has 3 rows"));
    assert!(refused(edited(2, |table| table[7] = 127)).starts_with("routes.dbf: has more than 10000000 rows"));
    // The second record's count of points.
    assert_says(
        &opened(edited(0, |shapes| shapes[271] = 127)).errors,
        "routes.SHP, feature 2: its geometry is damaged",
    );
}

#[test]
fn a_geopackage_gives_layers_and_sheets() {
    let opened = opened(geopackage(""));
    assert_eq!(of_links(&opened, ["from", "to", "capacity", "bends"]), ["A", "B", "unlimited", "9.5 0.5"]);
    let scenario = opened.document.scenario();
    assert_eq!((scenario.nodes[0].lon, scenario.nodes[0].notes.len()), (Some(9.0), 0));
    let maps = gis::take(&mut geopackage(""), &ReadOptions::default(), &mut Remarks::default()).unwrap();
    let [sheet] = &maps.sheets[..] else { panic!() };
    assert_eq!([0, 1].map(|row| Vec::from_iter(sheet.cells(row))), [["source", "target", "volume"], ["A", "B", "2.5"]]);
}

#[test]
fn a_geopackage_runs_no_view_and_opens_with_a_write_ahead_log() {
    let endless = "CREATE VIEW v AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT n FROM r;
                   INSERT INTO gpkg_contents VALUES ('v', 'attributes')";
    let mut files = geopackage(endless);
    files[0].1[18..20].fill(2);
    let opened = opened(files);
    assert_eq!(opened.document.scenario().links.len(), 1);
    assert_says(&opened.warnings, "Relnet reads only tables: \"v\"");
    assert_says(&opened.warnings, "may be open in a GIS");
    assert!(refused(geopackage("DROP TABLE gpkg_contents")).contains("no GeoPackage"));
    let vast = "ALTER TABLE sites ADD COLUMN vast AS (zeroblob(900000000))";
    assert!(refused(geopackage(vast)).contains("damaged GeoPackage"));
    assert!(refused(vec![("net.gpkg".into(), b"words".into())]).contains("is not a GeoPackage"));
}

#[test]
fn a_kmz_gives_every_file_in_it() {
    let opened = opened(kmz());
    assert_eq!(of_links(&opened, ["name"]), ["East|Spur"]);
    assert!(!opened.warnings.iter().any(|warning| warning.contains("\"files/more.kml\"")));
}
