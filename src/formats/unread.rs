//! Formats that planners bring and Relnet does not read. Each is named, with the way to get its network out.

use super::Remarks;
use super::text::Decoder;

/// Enough to see past the comments at the top of a file.
const OPENING_BYTES: usize = 1 << 14;

const BY_QGIS: &str = "open it in QGIS and export its points and lines as a GeoPackage";
const BY_QGIS_PLACED: &str =
    "open it in QGIS, set its reference system, and export the layers of the network as a GeoPackage";
const FROM_OSM: &str = "open it in QGIS, select the lines of your network, and export those as a GeoPackage";
const BY_GEPHI: &str = "open it in Gephi and export it as GraphML";
const AS_CSV: &str = "export each of its tables as CSV, and open the folder that holds them";
const AS_WORKBOOK: &str = "export it as an Excel workbook";
const UNPACK: &str = "unpack it and open the folder, or pack it as a ZIP archive";
const BY_TABLE: &str = "copy its tables into a workbook, with a sheet of links headed from, to and capacity";
const BY_TRACING: &str = "list its links in a workbook, or save it as a PNG picture to put under the map and draw on";

/// What a file starts with, and what it is called.
struct Opening<'a> {
    bytes: &'a [u8],
    /// In lower case. Empty if the file is not text.
    text: String,
    /// In lower case.
    ending: String,
}

impl Opening<'_> {
    fn starts(&self, mark: &[u8]) -> bool {
        self.bytes.starts_with(mark)
    }

    fn has_at(&self, position: usize, mark: &[u8]) -> bool {
        self.bytes.get(position..).is_some_and(|rest| rest.starts_with(mark))
    }

    fn ends(&self, endings: &str) -> bool {
        endings.split(' ').any(|ending| ending == self.ending)
    }

    /// For a format with no mark of its own. Text under such a name may well be a table.
    fn is_binary(&self, endings: &str) -> bool {
        self.text.is_empty() && self.ends(endings)
    }

    /// Trimmed, and without the empty ones and those that start with one of these marks of a comment.
    fn lines<'a>(&'a self, comments: &'a [&str]) -> impl Iterator<Item = &'a str> {
        let lines = self.text.split(['\r', '\n']).map(str::trim);
        lines.filter(|line| !line.is_empty() && !comments.iter().any(|mark| line.starts_with(mark)))
    }

    fn first_line<'a>(&'a self, comments: &'a [&str]) -> &'a str {
        self.lines(comments).next().unwrap_or_default()
    }

    fn has_line(&self, start: &str) -> bool {
        self.lines(&[]).any(|line| line.starts_with(start))
    }

    /// Whether it is XML whose first element has this name.
    fn has_root(&self, name: &str) -> bool {
        let mut tags = self.text.split('<').skip(1).filter(|tag| tag.starts_with(char::is_alphabetic));
        let root = tags.next().and_then(|tag| tag.split(|it: char| it.is_whitespace() || "/>".contains(it)).next());
        self.text.trim_start().starts_with('<') && root.is_some_and(|root| root.rsplit(':').next() == Some(name))
    }
}

/// What it is called, what to do, and how it is known.
type Format = (&'static str, &'static str, fn(&Opening) -> bool);

const FORMATS: &[Format] = &[
    (
        "a TNTP file",
        "copy its rows into a workbook: the network as a sheet of links headed from, to, capacity and length, \
         with the direction one-way, and the trips as a sheet of demands headed from, to and volume",
        |file| {
            let first = file.first_line(&["~"]);
            first.starts_with("<number of ") || (first.starts_with('<') && file.has_line("<end of metadata>"))
        },
    ),
    ("a DXF drawing", BY_QGIS_PLACED, |file| {
        file.starts(b"AutoCAD Binary DXF") || (is_in_groups(file) && file.has_line("section"))
    }),
    ("a DWG drawing", BY_QGIS_PLACED, |file| file.starts(b"AC10") && file.text.is_empty()),
    ("a MicroStation drawing", BY_QGIS_PLACED, |file| file.is_binary("dgn")),
    ("a MapInfo file", BY_QGIS, |file| {
        let is_interchange = file.first_line(&[]).starts_with("version ") && file.has_line("columns ");
        file.first_line(&[]) == "!table" || is_interchange
    }),
    ("an Esri File Geodatabase", BY_QGIS, |file| file.is_binary("gdb gdbtable gdbtablx")),
    ("a FlatGeobuf file", BY_QGIS, |file| file.starts(b"fgb\x03")),
    ("a GPX file", BY_QGIS, |file| file.has_root("gpx")),
    ("a Geography Markup Language file", BY_QGIS, |file| file.has_root("featurecollection")),
    ("a project of a GIS", "export the layers of the network from it as a GeoPackage", |file| {
        file.has_root("qgis") || file.is_binary("qgz mxd aprx")
    }),
    ("an OpenStreetMap file", FROM_OSM, |file| file.has_root("osm") || file.has_at(6, b"OSMHeader")),
    ("a Pajek file", BY_GEPHI, |file| {
        ["*vertices", "*network"].iter().any(|word| file.first_line(&["%", "#"]).starts_with(word))
    }),
    ("a Graphviz DOT file", "turn it into GML with Graphviz's gv2gml, or export it from Gephi as GraphML", is_dot),
    ("a GEXF file", BY_GEPHI, |file| file.has_root("gexf")),
    ("a GDF file", BY_GEPHI, |file| file.first_line(&[]).starts_with("nodedef>")),
    ("a Cytoscape file", "open it in Cytoscape and export it as GraphML", |file| {
        let has_keys = |keys: [&str; 3]| keys.iter().all(|key| file.text.contains(&format!("\"{key}\"")));
        file.is_binary("cys") || (file.ends("cyjs") && has_keys(["elements", "nodes", "data"]))
    }),
    ("an XGMML file", "open it in Cytoscape and export it as GraphML", |file| {
        file.has_root("graph") && file.text.contains("xgmml")
    }),
    (
        "an EPANET or SWMM file",
        "copy its pipes into a sheet of links headed name, from, to and length, and give each a capacity; \
         Relnet does not work out pressures",
        |file| {
            let sections = ["[title]", "[junctions]", "[pipes]", "[conduits]", "[reservoirs]"];
            file.first_line(&[";"]).starts_with('[') && sections.iter().filter(|it| file.has_line(it)).count() > 1
        },
    ),
    (
        "a MATPOWER case",
        "copy its branches into a sheet of links, with fbus as from, tbus as to and rateA as capacity; \
         Relnet does not work out power flows",
        |file| file.has_line("mpc.bus") || file.has_line("mpc.basemva") || file.has_line("function mpc"),
    ),
    ("a DIMACS file", "copy its arcs into a sheet of links headed from, to and capacity", |file| {
        let mut lines = file.lines(&["c ", "c\t"]).filter(|&line| line != "c");
        let words = Vec::from_iter(lines.next().unwrap_or_default().split_whitespace());
        matches!(words[..], ["p", "min" | "max" | "sp" | "edge", _, _])
    }),
    ("a Matrix Market file", "copy its entries into a sheet of links headed from, to and capacity", |file| {
        file.first_line(&[]).starts_with("%%matrixmarket")
    }),
    ("a TSPLIB file", "copy its coordinates into a sheet of nodes headed name, x and y", |file| {
        file.has_line("dimension") && (file.has_line("node_coord_section") || file.has_line("edge_weight_section"))
    }),
    (
        "a PDF document",
        "ask for the workbook or the map that it was made from, or list its links in a workbook",
        |file| file.starts(b"%PDF-"),
    ),
    ("a Visio drawing", BY_TRACING, |file| file.is_binary("vsd vsdx vsdm") || file.has_root("visiodocument")),
    ("a draw.io drawing", BY_TRACING, |file| file.has_root("mxfile") || file.has_root("mxgraphmodel")),
    ("an SVG drawing", BY_TRACING, |file| file.has_root("svg")),
    ("a picture", "put it under the map as a background and draw the network on it", |file| {
        let marks: [&[u8]; 5] = [b"\x89PNG", b"\xff\xd8\xff", b"GIF89a", b"II*\0", b"MM\0*"];
        marks.iter().any(|mark| file.starts(mark))
    }),
    ("a text document or a presentation", BY_TABLE, |file| {
        file.is_binary("doc docx odt ppt pptx odp pages") || file.starts(b"{\\rtf")
    }),
    ("an Apple Numbers file", AS_WORKBOOK, |file| file.is_binary("numbers")),
    ("an Excel 2003 XML file", "open it in Excel and save it as .xlsx", |file| file.has_root("workbook")),
    ("an Access database", AS_CSV, |file| file.has_at(4, b"Standard Jet DB") || file.has_at(4, b"Standard ACE DB")),
    ("a Parquet file", AS_CSV, |file| file.starts(b"PAR1") && file.text.is_empty()),
    ("an Arrow file", AS_CSV, |file| file.starts(b"ARROW1\0")),
    ("an HDF5 or NetCDF file", AS_CSV, |file| {
        file.starts(b"\x89HDF") || file.starts(b"CDF\x01") || file.starts(b"CDF\x02")
    }),
    ("a MATLAB file", AS_CSV, |file| file.starts(b"MATLAB ") && file.text.is_empty()),
    ("a Python pickle", "write the graph with NetworkX's write_graphml", |file| file.is_binary("pkl pickle gpickle")),
    ("a 7z archive", UNPACK, |file| file.starts(b"7z\xbc\xaf\x27\x1c")),
    ("a RAR archive", UNPACK, |file| file.starts(b"Rar!\x1a\x07")),
    ("a tar archive", UNPACK, |file| file.has_at(257, b"ustar") && file.text.is_empty()),
    ("a bzip2 archive", UNPACK, |file| file.starts(b"BZh") && file.has_at(4, b"1AY&SY")),
    ("an xz archive", UNPACK, |file| file.starts(b"\xfd7zXZ\0")),
    ("a Zstandard archive", UNPACK, |file| file.starts(b"\x28\xb5\x2f\xfd")),
];

/// DXF has a code on one line and its value on the next. 0 starts a section, and 999 a comment.
fn is_in_groups(file: &Opening) -> bool {
    matches!(Vec::from_iter(file.lines(&[]).take(2))[..], ["0", "section"] | ["999", _])
}

/// `graph`, perhaps a name, and a brace. GML has a square bracket there.
fn is_dot(file: &Opening) -> bool {
    let lines = Vec::from_iter(file.lines(&["//", "#", "/*", "*"]).take(2)).join(" ");
    let Some((head, _)) = lines.split_once('{') else { return false };
    let mut words = head.split_whitespace().skip_while(|&word| word == "strict");
    matches!(words.next(), Some("graph" | "digraph")) && !head.contains('[')
}

/// What to say after the file's name, if it is in one of these formats. A folder has no bytes.
pub(super) fn refusal(label: &str, bytes: &[u8]) -> Option<String> {
    let bytes = &bytes[..bytes.len().min(OPENING_BYTES)];
    let text = Decoder::new(&[], Some(encoding_rs::WINDOWS_1252)).decode(bytes, label, &mut Remarks::default());
    // Many a binary file would pass for UTF-16 without its mark.
    let is_text = !bytes.contains(&0) || encoding_rs::Encoding::for_bom(bytes).is_some();
    let text = text.ok().filter(|_| is_text);
    let ending = label.trim_end_matches(['/', '\\']).rsplit_once('.').unwrap_or_default().1.to_lowercase();
    let file = Opening { bytes, text: text.unwrap_or_default().to_lowercase(), ending };
    let (name, advice, _) = FORMATS.iter().find(|(.., is_it)| is_it(&file))?;
    Some(format!("is {name}, which Relnet does not read; {advice}"))
}
