//! Formats that are named, and not read.

use super::refusal;
use crate::formats::unread;

#[test]
fn a_known_format_is_named_whatever_the_file_is_called() {
    let files: [(&[u8], &str); 16] = [
        (b"<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9\n<END OF METADATA>\n", "a TNTP file"),
        (b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "a DXF drawing"),
        (b"AC1027\0\0\0\0\0\x01", "a DWG drawing"),
        (b"!table\n!version 300\n", "a MapInfo file"),
        (b"Version 300\nCharset \"Neutral\"\nColumns 1\n", "a MapInfo file"),
        (b"<?xml version='1.0'?>\n<osm version='0.6'/>", "an OpenStreetMap file"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18", "an OpenStreetMap file"),
        (b"% towns\n*Vertices 2\n", "a Pajek file"),
        (b"// ring\nstrict digraph ring\n{ a -> b }", "a Graphviz DOT file"),
        (b"<gexf xmlns='x'><graph/></gexf>", "a GEXF file"),
        (b"[TITLE]\n\n[JUNCTIONS]\n;ID\n", "an EPANET"),
        (b"function mpc = ring\nmpc.bus = [\n", "a MATPOWER case"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"PAR1\x15\x04\0\x15", "a Parquet file"),
        (b"7z\xbc\xaf\x27\x1c\0\x04", "a 7z archive"),
        (b"Rar!\x1a\x07\x01\0", "a RAR archive"),
    ];
    for (content, name) in files {
        let message = refusal("network", content);
        assert!(message.starts_with(&format!("network: is {name}")) && message.contains("; "), "{message}");
    }
}

#[test]
fn an_ending_counts_only_for_what_is_not_text() {
    assert!(unread::refusal("plan.VSDX", b"PK\x03\x04\x14\0\x06\0\x08\x01").unwrap().contains("Visio"));
    assert!(unread::refusal("pipes.gdb/", b"").unwrap().contains("File Geodatabase"));
    for text in ["from,to\nA,B\n", "graph [ label \"{\" ]", "0\n1\n", "PAR1,PAR2,5\n", "AC101,AC102\n"] {
        assert_eq!(unread::refusal("links.doc", text.as_bytes()), None);
    }
}
