use super::{assert_says, column, read, refusal, seed};
use crate::scenario::Model;
use crate::scenario::TableId::{Customers, Lanes, Sites};

fn text() -> String {
    String::from_utf8(seed("warehouses.txt")).unwrap()
}

#[test]
fn costs_become_lanes_for_a_unit_however_the_file_is_written() {
    let opened = read("no ending", text());
    let scenario = opened.document.scenario();
    assert_eq!(scenario.settings.model, Model::Location);
    assert_eq!(column(scenario, Sites, "capacity"), "30|");
    assert_eq!(column(scenario, Sites, "opening_cost"), "100|150");
    assert_eq!(column(scenario, Customers, "volume"), "10|20|5");
    assert_eq!(column(scenario, Lanes, "cost"), "2|5|3|4|6|1");
    assert!(opened.warnings.is_empty() && scenario.validate().is_empty());
    let others = [
        text().replace('\n', "\r"),
        text().replace('\n', "\t").replace("capacity", "CAPACITY").replace("100.", "1e2"),
        format!("\u{feff}# a remark\n\n{}\u{1a}", text()),
    ];
    others.into_iter().for_each(|other| assert_eq!(read("other", other).document, opened.document));
}

#[test]
fn a_customer_without_demand_is_never_passed_over_in_silence() {
    let idle = text().replace(" 5\n", " 0\n");
    assert_says(&read("limited", idle.clone()).warnings, "their costs were left out: \"Customer 3\"");
    let unlimited = read("unlimited", idle.replace("30 100", "capacity 100"));
    assert_says(&unlimited.warnings, "given a volume of 1");
    assert_eq!(column(unlimited.document.scenario(), Lanes, "cost"), "2|5|3|4|30|5");
}

#[test]
fn errors_name_the_line() {
    let faults = [
        ("80.", "dear", "line 7: \"dear\" is not a cost of Customer 2"),
        ("80.", "80,5", "line 7: \"80,5\""),
        ("150.", "-1", "line 3: \"-1\" is not the opening cost of Site 2"),
        ("30. 5.", "30. 5. 7.", "line 9: \"7.\" is one too many"),
        ("30. 5.", "30.", "has 13 more numbers, but 12 follow"),
        ("2 3", "2000000 3000000", "the most that Relnet reads"),
    ];
    for (old, new, words) in faults {
        assert_says(&[refusal("depots", text().replace(old, new))], words);
    }
}
