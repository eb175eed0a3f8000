//! Inputs of several files: folders, archives, packed files and files that are added.

use super::{assert_says, column, folder, of_links, read, refusal};
use crate::formats::{ReadOptions, open_with};
use crate::scenario::TableId;
use std::io::Write;

const GML: &[u8] =
    b"graph [ node [ id 0 label \"A\" ] node [ id 1 label \"B\" ] edge [ source 0 target 1 capacity 4 ] ]";
const DEMANDS: &[u8] = b"from,to,volume\nA,B,5\n";

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_network_file_and_tables_are_read_together_however_they_are_packed() {
    let files = [("net.gml", GML), ("demands.csv", DEMANDS), ("minutes.pdf", b"%PDF")];
    let all = [
        folder(&files),
        read("all.zip", zipped(&files)),
        folder(&[("net.gml.gz", &gzipped(GML)), ("demands.csv.gz", &gzipped(DEMANDS)), files[2]]),
        folder(&[("net.zip", &zipped(&[("export/net.gml", GML)])), files[1], files[2]]),
    ];
    for opened in all {
        assert_eq!((of_links(&opened, ["capacity"]), opened.document.scenario().total_volume()), (["4".into()], 5.0));
        assert_eq!(opened.problems().errors(), [""; 0]);
        assert_says(&opened.warnings, "minutes.pdf");
    }
}

#[test]
fn a_table_of_links_wins_over_a_network_file_and_two_networks_are_refused() {
    let opened = folder(&[("net.gml", GML), ("links.csv", b"from,to,capacity\nA,B,9\n")]);
    assert_eq!(of_links(&opened, ["capacity"]), ["9"]);
    assert_says(&opened.warnings, "net.gml: was left out");
    assert!(refusal("two.zip", zipped(&[("a.gml", GML), ("b.gml", GML)])).contains("holds several networks"));
    assert!(refusal("cad.zip", zipped(&[("plan.dwg", b"AC1032\0\0\0")])).contains("plan.dwg: is "));
}

#[test]
fn a_packed_file_is_never_saved_over_and_a_damaged_one_is_refused() {
    let packed = gzipped(super::VERSION_1.as_bytes());
    let opened = read("plan.ron.gz", packed.clone());
    assert!(!opened.is_own_format && opened.document.runs.len() == 2);
    assert!(refusal("plan.ron.gz", &packed[..packed.len() / 2]).contains("plan.ron.gz: is damaged"));
}

#[test]
fn added_files_bring_new_tables_and_update_those_that_are_there() {
    let desk = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8]); 4] = [
        ("links.csv", b"name,from,to,capacity (Gbps)\nAB,A,B,10\nBC,B,C,20\n"),
        ("March.csv", b"Origin,Destination,Peak (Mbps)\nA,C,500\n"),
        ("readings.csv", b"Circuit,Measured load\nBC,3\n"),
        ("where.csv", b"name,lat,lon\nA,50.5,30.5\nB,49.5,24.5\nC,46.5,30.7\n"),
    ];
    let paths = files.map(|(name, content)| {
        std::fs::write(desk.path().join(name), content).unwrap();
        desk.path().join(name)
    });
    let opened = open_with(&paths[0], &ReadOptions { added: paths[1..].into(), ..ReadOptions::default() }).unwrap();
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(of_links(&opened, ["name", "capacity", "measured_load"]), ["AB|BC", "10|20", "|3"]);
    assert_eq!(column(opened.document.scenario(), TableId::Demands, "volume"), "0.5");
    assert_eq!(column(opened.document.scenario(), TableId::Nodes, "lat"), "50.5|49.5|46.5");
}
