use super::{assert_says, column, folder, read, refusal, seed};
use crate::formats::table::{Decimal, Role, Sheet, read_table, read_value};
use crate::formats::{Opened, ReadOptions, from_bytes, open};
use crate::scenario::{Link, Record, Scenario, TableId, Value};

pub const NODES: &str = "name,lon,lat\nКиїв,30.52,50.45\nКривий Ріг,33.39,47.91\nNA,36.23,49.99\n007,28.47,49.23\n";
pub const LINKS: &str = "name,from,to,capacity\nL1,Київ,NA,1250.5\nL2,NA,007,0\nL3,007,Кривий Ріг,2.5\n";

fn with_links(links: &[u8]) -> Opened {
    folder(&[("nodes.csv", NODES.as_bytes()), ("links.csv", links)])
}

fn volumes(demands: &str) -> (String, Opened) {
    let opened = read("demands.csv", demands);
    (column(opened.document.scenario(), TableId::Demands, "volume"), opened)
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let european = LINKS.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{}", LINKS.replace('\n', "\r\n")),
        LINKS.replace('\n', "\r"),
        LINKS.replace(',', "\t"),
        LINKS.replace(',', " | "),
        format!("sep=;\n{european}"),
        european.replace("1250", "1.250"),
        european.replace("1250", "1\u{a0}250"),
        LINKS.replace("1250.5", " \"1,250.5\""),
        LINKS.replace("1250.5", "１２５０．５"),
        LINKS.replace("007", "=\"007\""),
        LINKS.replace("name,from,to,capacity", "Plan for 2027, final\n\nLink ID,Source,TARGET, Capacity (Gbit/s) ,"),
        LINKS.replace("\nL2", "\n,,,\n\n# checked\nname,from,to,capacity\nL2"),
        LINKS.replace("\nL1", "\n,,,Gbit/s\nL1") + "Total,,,1253\nFigures are rounded.\u{1a}",
        LINKS.replace("Київ", " КИЇВ ").replace("Кривий Ріг", "кривии\u{306}  ріг"),
        format!("```csv\n{LINKS}```\n"),
    ];
    let encoded = [
        encoding_rs::WINDOWS_1251.encode(&european).0.into_owned(),
        encoding_rs::KOI8_U.encode(LINKS).0.into_owned(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{LINKS}")),
        utf16(u16::to_be_bytes, LINKS),
    ];
    let clean = with_links(LINKS.as_bytes());
    assert_eq!(column(clean.document.scenario(), TableId::Links, "to"), "NA|007|Кривий Ріг");
    assert!(clean.warnings.is_empty());
    for saved in texts.into_iter().map(String::into_bytes).chain(encoded) {
        let mut opened = with_links(&saved);
        assert_eq!(opened.problems().errors(), [""; 0]);
        // A heading may name the unit.
        opened.document.scenario_mut().settings.units = "".into();
        assert_eq!(opened.document, clean.document, "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn units_notes_and_unnamed_rows() {
    let opened = read("links.csv", seed("links.csv"));
    let scenario = opened.document.scenario();
    assert_eq!(column(scenario, TableId::Nodes, "name"), "Київ|Львів|007");
    assert_eq!(column(scenario, TableId::Links, "name"), "L1|L2|L3");
    assert_eq!(column(scenario, TableId::Links, "capacity"), "1250.5|unlimited|0");
    assert_eq!(column(scenario, TableId::Links, "availability"), "0.999||");
    assert_eq!(scenario.links[0].notes, [("Owner".into(), "North; \"old\" line".into())]);
    assert_eq!(&*scenario.links[1].notes[0].1, "=1+1");
    assert_says(&opened.warnings, "line 5, from: \"львів\" was taken as \"Львів\"");
    assert_says(&opened.warnings, "line 7: was left out as a row of totals");
}

#[test]
fn every_mistake_is_reported_once_at_the_line_that_an_editor_shows() {
    let links = "Title\r\n\r\nname,from,to,capacity,note\r\nL1,Київ,NA,tbd,\"two\r\nlines\"\r\n\r\nL2,NA,Рівне,-4,\r\nL3,NA,007,1,5,x\r\n";
    let errors = with_links(links.as_bytes()).problems().errors();
    assert_eq!(errors.len(), 4, "{errors:#?}");
    assert_says(&errors, "links.csv, line 4, capacity: \"tbd\" is not a number");
    assert_says(&errors, "links.csv, line 7, to: there is no node \"Рівне\"");
    assert_says(&errors, "links.csv, line 7, capacity: -4 must be at least 0");
    assert_says(&errors, "links.csv, line 8: has 6 cells under 5 headings");
}

#[test]
fn a_separator_inside_the_data_does_not_outvote_the_header() {
    let opened = read("paths.csv", "demand,links,remark\nx;y,\"a,b > x;y\",cost\n");
    assert_eq!(column(opened.document.scenario(), TableId::Paths, "links"), "a,b > x;y");
}

#[test]
fn a_row_called_total_is_data_unless_it_names_nothing_and_adds_up() {
    assert_eq!(volumes("name,from,to,volume\nD1,A,B,1\nD2,A,B,2\nTotal,A,B,3\n").0, "1|2|3");
    let nodes = |last| read("nodes.csv", format!("name,x,y\nA,1,1\nB,2,2\n{last}\n")).document.scenario().nodes.len();
    assert_eq!([nodes("Total,3,3"), nodes("Total,3,9"), nodes("Total,,")], [2, 3, 3]);
}

#[test]
fn a_cell_that_cannot_be_read_survives_as_a_note() {
    let (_, opened) = volumes("from,to,volume\nA,B,lots\nA,B,\n");
    assert_eq!(opened.document.scenario().demands[0].notes, [("unread volume".into(), "lots".into())]);
    assert_says(&opened.errors, "line 3, volume: is empty");
}

#[test]
fn faults_of_layout_are_named() {
    assert!(refusal("links.csv", "from,to\nA,B\n\"C,D\nE,F\n").contains("line 3: a quotation mark is opened"));
    let opened = read("demands.csv", "name,to,volume\nD1,B,4\nD2,C,5\n");
    assert_eq!(opened.problems().errors().len(), 1);
    assert_says(&opened.errors, "line 1: demands need a column \"from\"");
    assert_says(&read("links.csv", "from,to,capacty\nA,B,4\n").warnings, "if it means capacity");
    assert_says(&read("modules.csv", "L1,10,4\nL2,40,9\n").errors, "has no header");
}

#[test]
fn an_ambiguous_number_is_settled_by_evidence_or_refused() {
    assert_says(
        &volumes("from,to,volume\nA,B,\"1,250\"\n").1.errors,
        "\"1,250\" is ambiguous: it could be 1250 or 1.25",
    );
    assert_says(&volumes("from;to;volume\nA;B;1.250\n").1.errors, "is ambiguous");
    assert_eq!(volumes("from,to,volume\nA,B,1.250\n").0, "1.25");
    assert_eq!(volumes("from,to,volume\nA,B,\"1,250\"\nA,B,0.5\n").0, "1250|0.5");
    assert_eq!(volumes("from;to;volume\nA;B;1,250\nA;B;1.250\nA;B;0,5\n").0, "1.25|1250|0.5");

    let told = ReadOptions { decimal: Some(Decimal::Comma), ..ReadOptions::default() };
    let opened = from_bytes("demands.csv", "from;to;volume\nA;B;1,250\n".into(), &told).unwrap();
    assert_eq!(opened.document.scenario().total_volume(), 1.25);

    let opened = with_links("from,to,capacity\nКиїв,NA,\"1,250\"\n".as_bytes());
    assert_eq!(opened.document.scenario().links[0].capacity, 1250.0);
    assert_says(&opened.warnings, "\"1,250\" is ambiguous; it was read as 1250");
}

#[test]
fn numbers_as_people_write_them() {
    let amount = &TableId::Nodes.spec().columns[TableId::Nodes.spec().column("x").unwrap()];
    let cases = [
        ("1'250.5", 1250.5),
        ("12,34,567", 1_234_567.0),
        ("€ 1.250,5", 1250.5),
        ("−4", -4.0),
        ("(4)", -4.0),
        ("1,5E+3", 1500.0),
        ("12.5%", 0.125),
        ("0,250", 0.25),
    ];
    for (text, number) in cases {
        assert_eq!(read_value(text, amount, None), Ok(Value::Number(number)), "{text}");
    }
    for text in ["1,25,0", "1.2.3", "12 5", "10 Gbps", "NaN", "1e999", "%", ".", "2027-01-05"] {
        assert!(read_value(text, amount, None).is_err(), "{text}");
    }
}

#[test]
fn what_is_not_understood_gets_a_warning() {
    let files: [(&str, &[u8]); 5] = [
        ("Edges.CSV", LINKS.as_bytes()),
        ("settings.csv", &seed("settings.csv")),
        ("ferries.csv", b"name,fleet\nbox,4\n"),
        ("failures.csv", b""),
        ("~$lock.xlsx", b"junk"),
    ];
    let opened = folder(&files);
    let settings = &opened.document.scenario().settings;
    assert_eq!((settings.failures.to_string(), settings.time_limit), ("links,star:2".into(), Some(1.5)));
    assert_eq!(opened.warnings.len(), 4, "{:#?}", opened.warnings);
    assert_says(&opened.warnings, "Edges.CSV: was read as the links");
    assert_says(&opened.warnings, "line 5, subsidy: this version has no such setting");
    assert_says(&opened.warnings, "ferries.csv: was left out");
    assert_says(&opened.warnings, "failures.csv: is empty");
}

#[test]
fn a_stray_byte_damages_one_letter_only() {
    let opened = read("nodes.csv", [NODES.as_bytes(), b"Bod\xf8,1,2\n"].concat());
    assert_eq!(column(opened.document.scenario(), TableId::Nodes, "name"), "Київ|Кривий Ріг|NA|007|Bod\u{fffd}");
    assert_says(&opened.warnings, "line 6: holds a character that was damaged");
}

#[test]
fn a_mapping_can_be_corrected_and_read_into_a_scenario() {
    let scenario: Scenario = with_links(LINKS.as_bytes()).document.scenario().clone();
    let sheet = Sheet::from_clipboard("from\tto\tLit\nкиїв\tOslo\t1,5\n").unwrap();
    let mut mapping = super::guess(&sheet);
    assert_eq!((mapping.table, mapping.roles[2]), (TableId::Links, Role::Note));
    mapping.roles[2] = Role::Column(TableId::Links.spec().column("capacity").unwrap());
    let table = read_table(&sheet, &mapping, &scenario);
    assert_eq!(table.rows[0].cells[..5], ["L4".into(), "Київ".into(), "Oslo".into(), "duplex".into(), 1.5.into()]);
    assert_eq!(table.new_nodes, ["Oslo".into()]);
    assert_eq!(Sheet::from_clipboard("1,5\n2,5\n").unwrap().width(), 1);
}

#[test]
fn input_past_a_limit_is_refused() {
    assert!(refusal("links.csv", format!("from,to{}", ",x".repeat(20_000))).contains("more than 16384 columns"));

    let folder = tempfile::tempdir().unwrap();
    let huge = folder.path().join("links.csv");
    std::fs::File::create(&huge).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(open(&huge).unwrap_err().0.contains("is over 1 GiB"));

    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("links.csv", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, LINKS.as_bytes()).unwrap();
    let bytes = archive.finish().unwrap().into_inner();
    let stating = |size: u32| {
        let at = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap() + 24;
        [&bytes[..at], &size.to_le_bytes(), &bytes[at + 4..]].concat()
    };
    assert!(refusal("tables.zip", stating(3 << 30)).contains("unpacks to over 2 GiB"));
    assert!(refusal("tables.zip", stating(10)).contains("is damaged"));
}

const TOWNS: &str = "Town,Region,Latitude,Longitude,Homes\nAsh,North,53.8,-1.5,800\nElm,North,53.4,-2.2,500\n";
const CABLES: &str =
    "Route ID,A end,B end,Route km,Lit capacity (Gbps),Cost per Gbps,Owner\nR1,Ash,Elm,72,200,£36,Own\n";

#[test]
fn a_folder_with_no_known_name_is_read_by_its_headings() {
    let matrix = "Gbps,Ash,Elm,Total\nAsh,-,80,80\nElm,60,-,60\nTotal,60,80,140\n";
    let files = [("Towns.csv", TOWNS), ("Cables.csv", CABLES), ("Busy hour.csv", matrix)];
    let opened = folder(&files.map(|(name, text)| (name, text.as_bytes())));
    let scenario = opened.document.scenario();
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!((scenario.nodes[1].lat, scenario.links.len(), scenario.total_volume()), (Some(53.4), 1, 140.0));
    assert_eq!(super::of_links(&opened, ["length", "capacity", "capacity_cost"]), ["72", "200", "36"]);
    assert_says(&opened.warnings, "\"Route km\" was taken as length");
}

#[test]
fn a_guess_for_the_user_to_look_over_follows_the_words_in_a_heading() {
    assert_eq!(super::guess(&Sheet::from_clipboard(TOWNS).unwrap()).table, TableId::Nodes);
    let sheet = Sheet::from_clipboard(CABLES).unwrap();
    let read = read_table(&sheet, &super::guess(&sheet), &Scenario::default());
    let link = Link::from_row(read.rows[0].clone());
    assert_eq!((link.length, link.capacity, link.capacity_cost), (Some(72.0), 200.0, Some(36.0)));
    assert_says(&read.remarks.warnings(), "\"Route km\" was read as length");
}
