//! The time and memory of opening a large layer of lines, in each format for maps.
//!
//! The lines are a grid of wavy cables. Every other street of it ends on the middle of a line, which must be split,
//! one end in ten stops short of its node, and one line lies apart, so that the search for loose ends runs too.

use crate::process::{Program, Result};
use rusqlite::{Connection, params};
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const POINTS_IN_LINE: usize = 50;
const SPACING_METRES: f64 = 1000.0;
/// The south-west corner in UTM zone 32, and in degrees.
const CORNERS: [[f64; 2]; 2] = [[400_000.0, 5_400_000.0], [8.0, 48.0]];
const METRES_IN_DEGREE: [f64; 2] = [72_000.0, 111_000.0];
const UTM_32: &str = "PROJCS[\"ETRS_1989_UTM_Zone_32N\",GEOGCS[\"GCS_ETRS_1989\",DATUM[\"D_ETRS_1989\",\
    SPHEROID[\"GRS_1980\",6378137.0,298.257222101]],PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]],\
    PROJECTION[\"Transverse_Mercator\"],PARAMETER[\"False_Easting\",500000.0],PARAMETER[\"False_Northing\",0.0],\
    PARAMETER[\"Central_Meridian\",9.0],PARAMETER[\"Scale_Factor\",0.9996],PARAMETER[\"Latitude_Of_Origin\",0.0],\
    UNIT[\"Meter\",1.0]]";

/// Writes so many lines into a folder, and returns what to open.
type Writer = fn(&Path, usize) -> Result<PathBuf>;

pub fn measure(program: &Program, lines: usize, only: &[String], scratch: &Path) -> Result<()> {
    let formats: [(&str, Writer); 6] =
        [("geojson", geojson), ("gpkg", geopackage), ("shp", shapes), ("kml", kml), ("kmz", kmz), ("wkt", well_known)];
    println!("| format | size | nodes | links | time | processor time | memory |\n|---|--:|--:|--:|--:|--:|--:|");
    for (name, write) in formats.into_iter().filter(|format| only.is_empty() || only.iter().any(|it| it == format.0)) {
        let folder = tempfile::tempdir_in(scratch)?;
        let input = write(folder.path(), lines)?;
        let (run, size) = (program.run("info", &input, &[])?, input.metadata()?.len() / 1_000_000);
        let (nodes, links) = (&run.answer["nodes"], &run.answer["links"]);
        let times = format!("{:.1} s | {:.1} s", run.seconds, run.processor_seconds);
        println!("| {name} | {size} MB | {nodes} | {links} | {times} | {} MB |", run.megabytes);
    }
    Ok(())
}

/// In metres from the corner.
fn course(line: usize, lines: usize) -> impl Iterator<Item = [f64; 2]> {
    let side = (lines / 2).isqrt() + 1;
    let (column, row, runs_north) = (line / 2 % side, line / 2 / side, line % 2 == 1);
    let shift = match line {
        0 => -5.0,
        _ if runs_north && row % 2 == 1 => 0.5,
        _ => 0.0,
    };
    let reach = if line % 10 == 3 { 0.995 } else { 1.0 };
    (0..POINTS_IN_LINE).map(move |point| {
        let share = point as f64 / (POINTS_IN_LINE - 1) as f64;
        let (ahead, aside) = (share * reach, 0.02 * (share * std::f64::consts::TAU).sin());
        let [east, north] = if runs_north { [aside, ahead] } else { [ahead, aside] };
        [column as f64 + shift + east, row as f64 + north].map(|cells| cells * SPACING_METRES)
    })
}

fn in_utm(line: usize, lines: usize) -> impl Iterator<Item = [f64; 2]> {
    course(line, lines).map(|point| [0, 1].map(|axis| CORNERS[0][axis] + point[axis]))
}

fn in_degrees(line: usize, lines: usize, within: &str, between: &str) -> String {
    let degrees = course(line, lines).map(|at| [0, 1].map(|axis| CORNERS[1][axis] + at[axis] / METRES_IN_DEGREE[axis]));
    Vec::from_iter(degrees.map(|[lon, lat]| format!("{lon:.7}{within}{lat:.7}"))).join(between)
}

fn text(path: PathBuf, [start, end]: [&str; 2], lines: usize, row: impl Fn(usize) -> String) -> Result<PathBuf> {
    let mut out = BufWriter::new(File::create(&path)?);
    writeln!(out, "{start}")?;
    (0..lines).try_for_each(|line| writeln!(out, "{}", row(line)))?;
    writeln!(out, "{end}")?;
    out.flush()?;
    Ok(path)
}

fn geojson(folder: &Path, lines: usize) -> Result<PathBuf> {
    text(folder.join("lines.geojson"), [r#"{"type":"FeatureCollection","features":["#, "]}"], lines, |line| {
        let properties = format!(r#"{{"name":"Cable {line}","capacity":100,"length":1004,"owner":"Grid"}}"#);
        let geometry = format!(r#"{{"type":"LineString","coordinates":[[{}]]}}"#, in_degrees(line, lines, ",", "],["));
        let comma = if line > 0 { "," } else { "" };
        format!(r#"{comma}{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#)
    })
}

fn well_known(folder: &Path, lines: usize) -> Result<PathBuf> {
    text(folder.join("lines.csv"), ["WKT,name,capacity,length,owner", ""], lines, |line| {
        format!("\"LINESTRING ({})\",Cable {line},100,1004,Grid", in_degrees(line, lines, " ", ","))
    })
}

fn kml(folder: &Path, lines: usize) -> Result<PathBuf> {
    let values = [("capacity", "100"), ("length", "1004"), ("owner", "Grid")];
    let data = values.map(|(name, value)| format!("<Data name=\"{name}\"><value>{value}</value></Data>")).concat();
    text(folder.join("lines.kml"), ["<kml><Document>", "</Document></kml>"], lines, |line| {
        let shape =
            format!("<LineString><coordinates>{}</coordinates></LineString>", in_degrees(line, lines, ",", " "));
        format!("<Placemark><name>Cable {line}</name><ExtendedData>{data}</ExtendedData>{shape}</Placemark>")
    })
}

fn kmz(folder: &Path, lines: usize) -> Result<PathBuf> {
    let path = folder.join("lines.kmz");
    let mut archive = zip::ZipWriter::new(File::create(&path)?);
    archive.start_file("doc.kml", zip::write::SimpleFileOptions::default())?;
    std::io::copy(&mut File::open(kml(folder, lines)?)?, &mut archive)?;
    archive.finish()?;
    Ok(path)
}

fn shapes(folder: &Path, lines: usize) -> Result<PathBuf> {
    let path = folder.join("lines.shp");
    let table = TableWriterBuilder::new()
        .add_character_field("name".try_into()?, 40)
        .add_numeric_field("capacity".try_into()?, 10, 0)
        .add_numeric_field("length".try_into()?, 18, 3)
        .add_character_field("owner".try_into()?, 40);
    let mut writer = shapefile::Writer::from_path(&path, table)?;
    for line in 0..lines {
        let mut record = Record::default();
        record.insert("name".into(), FieldValue::Character(Some(format!("Cable {line}"))));
        record.insert("capacity".into(), FieldValue::Numeric(Some(100.0)));
        record.insert("length".into(), FieldValue::Numeric(Some(1004.0)));
        record.insert("owner".into(), FieldValue::Character(Some("Grid".into())));
        let points = in_utm(line, lines).map(|[x, y]| shapefile::Point::new(x, y));
        writer.write_shape_and_record(&shapefile::Polyline::new(points.collect()), &record)?;
    }
    fs::write(path.with_extension("prj"), UTM_32)?;
    Ok(path)
}

fn geopackage(folder: &Path, lines: usize) -> Result<PathBuf> {
    let path = folder.join("lines.gpkg");
    let database = Connection::open(&path)?;
    database.execute_batch(
        "BEGIN;
         CREATE TABLE gpkg_contents AS SELECT 'lines' table_name, 'features' data_type;
         CREATE TABLE gpkg_geometry_columns AS SELECT 'lines' table_name, 'geom' column_name, 25832 srs_id;
         CREATE TABLE gpkg_spatial_ref_sys AS
             SELECT 25832 srs_id, 'EPSG' organization, 25832 organization_coordsys_id, '' definition;
         CREATE TABLE lines (fid INTEGER PRIMARY KEY, geom, name, capacity, length, owner);",
    )?;
    let mut insert = database.prepare("INSERT INTO lines VALUES (NULL, ?, ?, 100, 1004, 'Grid')")?;
    for line in 0..lines {
        // The GeoPackage's header, and then that of a little-endian line.
        let mut blob = [&b"GP\0\x01\xe8\x64\0\0\x01\x02\0\0\0"[..], &(POINTS_IN_LINE as u32).to_le_bytes()].concat();
        blob.extend(in_utm(line, lines).flatten().flat_map(f64::to_le_bytes));
        insert.execute(params![blob, format!("Cable {line}")])?;
    }
    database.execute_batch("COMMIT")?;
    Ok(path)
}
