//! The built program, used as a script would use it.

use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::fs;
use std::process::{Command, Output, Stdio};

/// A folder that holds `net`: a triangle whose one demand needs 10 on every link to survive any cut, at a cost of 60.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.0.path().join("net")).unwrap();
        desk.write("net/links.csv", "name,from,to,capacity_cost\nAB,A,B,1\nBC,B,C,2\nCA,C,A,3\n");
        desk.write("net/demands.csv", "from,to,volume\nA,B,10\n");
        desk
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relnet"));
        command.args(line.split(' ')).current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    #[track_caller]
    fn run(&self, line: &str, code: i32) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    #[track_caller]
    fn json(&self, line: &str, code: i32) -> Json {
        serde_json::from_slice(&self.run(&format!("{line} --json"), code).stdout).unwrap()
    }
}

#[track_caller]
fn assert_near(value: &Json, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-6, "{value} is not {expected}");
}

#[test]
fn solve_answers_people_and_scripts() {
    let desk = Desk::new();
    let text = String::from_utf8(desk.run("solve net --failures links --out a.ron", 0).stdout).unwrap();
    assert!(text.ends_with("\nWrote a.ron.\n"), "{text}");
    assert!(text.starts_with("The optimal plan costs 60.") && text.contains("Links that grow: 3 of 3"), "{text}");

    let answer = desk.json("solve net --failures links", 0);
    assert_eq!(
        [&answer["status"], &answer["verified"], &answer["cut_off"]],
        [&json!("optimal"), &json!(true), &json!([])]
    );
    for (value, expected) in [
        (&answer["objective"], 60.0),
        (&answer["bound"], 60.0),
        (&answer["gap"], 0.0),
        (&answer["costs"]["capacity"], 60.0),
        (&answer["tables"]["links"][2]["added"], 10.0),
    ] {
        assert_near(value, expected);
    }
    assert!(answer["seconds"].is_number() && answer.get("evidence").is_none());
}

#[test]
fn options_override_the_file_before_it_is_validated() {
    let desk = Desk::new();
    desk.write("net/settings.csv", "name,value\nmodel,stochastic\nfailures,links\nmodular,yes\n");
    assert!(desk.json("solve net", 1)["errors"][0].as_str().unwrap().contains("no futures"));
    assert_near(&desk.json("solve net --model capacity --modular=no", 0)["objective"], 60.0);
    assert_near(&desk.json("solve net --model capacity --modular=no --failures none", 0)["objective"], 10.0);
}

#[test]
fn exit_codes_tell_bad_usage_bad_input_and_no_plan_apart() {
    let desk = Desk::new();
    for line in
        ["solve", "solve net --gap 7", "solve net --failures all", "solve net --out plan.doc", "info net --colour"]
    {
        assert_eq!(desk.json(line, 2)["errors"].as_array().unwrap().len(), 1, "{line}");
    }
    for line in
        ["solve nowhere", "solve net --out nowhere/plan.ron", "convert net net", "verify net", "check net --plan"]
    {
        assert_eq!(desk.json(line, 1)["errors"].as_array().unwrap().len(), 1, "{line}");
    }
    desk.run("slove", 1);
    desk.run("--help", 0);

    desk.write("net/links.csv", "from,to,capacity\nA,B,4\n");
    let answer = desk.json("solve net --out plan.ron", 3);
    assert_eq!([&answer["status"], &answer["objective"]], [&json!("infeasible"), &Json::Null]);
    assert!(answer["reason"].is_string());
    assert_eq!(desk.json("verify plan.ron", 3)["verified"], false);
}

#[test]
fn info_counts_and_lists_every_mistake() {
    let desk = Desk::new();
    let answer = desk.json("info net --failures link-pairs", 0);
    assert_eq!(
        ["nodes", "links", "demands", "failures", "volume"].map(|key| answer[key].as_f64().unwrap()),
        [3.0, 3.0, 1.0, 6.0, 10.0]
    );

    desk.write("net/demands.csv", "from,to,volume\nA,B,lots\n\nA,Z,1\n");
    let errors = String::from_utf8(desk.run("info net", 1).stderr).unwrap();
    assert!(
        errors.contains("demands.csv, line 2, volume: \"lots\"") && errors.contains("demands.csv, line 4, to:"),
        "{errors}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_memory_brings_a_refusal_and_no_abort() {
    let desk = Desk::new();
    let link = |node: usize| format!("N{node},N{},1\nN{node},N{},1\n", (node + 1) % 200, (node + 7) % 200);
    desk.write("net/links.csv", &format!("from,to,capacity_cost\n{}", String::from_iter((0..200).map(link))));
    let demand = |number: usize| format!("N{},N{},1\n", number % 200, (number + 50 + number / 200) % 200);
    desk.write("net/demands.csv", &format!("from,to,volume\n{}", String::from_iter((0..2000).map(demand))));
    let lines = [
        "solve net --threads 1 --failures link-pairs --model restoration",
        "solve net --threads 1 --failures links --method direct",
        "solve net --threads 1 --failures link-pairs",
        "convert net model.mps --failures links",
    ];
    for (cap, line) in ["-v", "-d"].into_iter().flat_map(|cap| lines.map(|line| (cap, line))) {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit {cap} 1500000 && exec \"$0\" {line}"), env!("CARGO_BIN_EXE_relnet")]);
        let output = shell.current_dir(desk.0.path()).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && complaint.contains("fit in memory"), "{cap}, {line}: {complaint}");
    }
}

#[test]
fn a_failure_list_that_would_not_fit_is_refused() {
    let desk = Desk::new();
    desk.write("net/links.csv", &format!("from,to\n{}", "A,B\n".repeat(3000)));
    for command in ["info", "solve", "check"] {
        assert!(
            desk.json(&format!("{command} net --failures link-pairs"), 1)["errors"]
                .to_string()
                .contains("fit in memory")
        );
    }
}

#[test]
fn verify_passes_a_saved_plan_and_fails_a_tampered_one() {
    let desk = Desk::new();
    desk.run("solve net --failures links --out plan.ron --out plan.json", 0);
    assert_eq!(desk.json("verify plan.ron", 0)["verified"], true);
    assert_eq!(desk.json("verify plan.json", 0)["verified"], true);

    desk.write("bad.ron", &desk.read("plan.ron").replacen("volume: 10", "volume: 11", 1));
    assert_eq!(desk.json("verify bad.ron", 3)["verified"], false);
    for (pointer, value) in
        [("/objective", 50), ("/bound", 70), ("/tables/links/0/added", 9), ("/scenario/links/0/capacity_cost", 2)]
    {
        let mut result: Json = serde_json::from_str(&desk.read("plan.json")).unwrap();
        *result.pointer_mut(pointer).unwrap() = value.into();
        result.sort_all_objects();
        desk.write("bad.json", &result.to_string());
        assert_eq!(desk.json("verify bad.json", 3)["verified"], false, "{pointer}");
    }
}

#[test]
fn check_runs_as_it_stands_or_on_the_saved_plan() {
    let desk = Desk::new();
    desk.run("solve net --failures links --out plan.ron", 0);
    assert_near(&desk.json("check plan.ron", 0)["worst_lost"], 10.0);
    let answer = desk.json("check plan.ron --plan --out check.html --out check.png", 0);
    assert_near(&answer["worst_lost"], 0.0);
    assert_near(&answer["tables"]["links"][0]["worst_utilisation"], 1.0);
    assert_near(&desk.json("check plan.ron --plan --failures link-pairs", 0)["worst_lost"], 10.0);
}

#[test]
fn solving_into_the_scenario_file_keeps_its_earlier_runs() {
    let desk = Desk::new();
    desk.run("solve net --out plan.ron", 0);
    desk.run("solve plan.ron --failures links --out plan.ron", 0);
    let runs = &desk.json("verify plan.ron", 0)["runs"];
    assert_near(&runs[0]["objective"], 10.0);
    assert_near(&runs[1]["objective"], 60.0);
}

#[test]
fn no_output_replaces_a_table_of_the_input() {
    let desk = Desk::new();
    let before = desk.read("net/links.csv");
    for line in ["solve net --out net/links.csv", "convert net/links.csv net"] {
        assert!(desk.json(line, 1)["errors"].to_string().contains("replace the input"), "{line}");
    }
    assert_eq!(desk.read("net/links.csv"), before);
    for _ in 0..2 {
        desk.run("solve net --out net/plan.xlsx", 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_answer_lost_to_a_full_disk_is_a_failed_write() {
    let desk = Desk::new();
    for line in ["info net", "solve net --json"] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        assert_eq!(desk.command(line).stdout(full).output().unwrap().status.code(), Some(1), "{line}");
    }
}

#[test]
fn convert_draws_what_is_asked_for_and_drops_a_stale_plan() {
    let desk = Desk::new();
    desk.run("solve net --failures links --out plan.ron", 0);
    for (option, words) in [("--overlay total", "Total capacity"), ("--state AB", "AB cut"), ("--plot gap", "Gap")] {
        desk.run(&format!("convert plan.ron view.svg {option}"), 0);
        assert!(desk.read("view.svg").contains(words), "{option}");
    }
    assert!(
        desk.json("convert plan.ron view.svg --overlay colour", 1)["errors"].to_string().contains("choose from added")
    );
    desk.run("convert plan.ron routes.csv --table result_routes", 0);
    assert!(desk.read("routes.csv").contains("AB cut,D1,10,CA > BC"));

    assert!(
        desk.json("convert plan.ron new.json --failures nodes", 0)["warnings"].to_string().contains("plan is left out")
    );
    desk.run("verify new.json", 1);
}

#[test]
fn a_bare_network_is_offered_costs_and_demands() {
    let desk = Desk::new();
    desk.write("bare.gml", "graph [ node [ id 1 x 0 y 0 ] node [ id 2 x 3 y 4 ] edge [ source 1 target 2 ] ]");
    let offers = desk.json("info bare.gml", 0)["warnings"].to_string();
    assert!(offers.contains("--fill-costs") && offers.contains("--fill-demands"));
    assert_near(&desk.json("solve bare.gml --fill-costs 2 --fill-demands 7", 0)["objective"], 70.0);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_stops_like_a_time_limit() {
    let desk = Desk::new();
    let pairs = |steps: std::ops::Range<usize>| {
        (0..60).flat_map(move |node| steps.clone().map(move |step| (node, (node + step * step) % 60)))
    };
    let links: String = pairs(1..5).map(|(from, to)| format!("N{from},N{to},{}\n", 5 + (from * to) % 17)).collect();
    let demands: String = pairs(2..8).map(|(from, to)| format!("N{from},N{to},{}\n", 1 + (from + to) % 7)).collect();
    desk.write("net/links.csv", &format!("from,to,capacity_cost\n{links}"));
    desk.write("net/demands.csv", &format!("from,to,volume\n{demands}"));
    let mut command = desk.command("solve net --failures links --time-limit 300 --json");
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let is_listening = |id: u32| {
        let mut threads = fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
        threads.any(|thread| fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.trim() == "ctrl-c"))
    };
    while !is_listening(child.id()) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it could be stopped");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let answer: Json = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(answer["status"], "stopped");
    assert!(answer["seconds"].as_f64().unwrap() < 300.0);
    assert_eq!(output.status.code(), Some(if answer["verified"] == true { 0 } else { 3 }));
}

#[test]
fn a_race_writes_its_outcome_its_traces_and_its_plot() {
    let desk = Desk::new();
    let outputs = "--out plot.svg --against calls --out traces.csv --out race.json --out tables/";
    let answer = desk.json(&format!("race net --failures links --methods auto,level,r {outputs}"), 0);
    for (entrant, method) in answer["methods"].as_array().unwrap().iter().zip(["auto", "level", "r"]) {
        assert_eq!((&entrant["method"], &entrant["status"]), (&json!(method), &json!("optimal")));
        assert!((entrant["objective"].as_f64().unwrap() - 60.0).abs() < 1e-3 && entrant["verified"] == true);
        assert!(desk.read("traces.csv").contains(&format!("\n{method},")));
    }
    for name in ["Automatic: the fastest exact method", "Level method", "r-algorithm"] {
        assert!(desk.read("plot.svg").contains(&format!(">{name}<")));
    }
    assert!(desk.read("traces.csv").starts_with("method,seconds,calls,objective,bound,gap\n"));
    assert!(desk.read("plot.svg").contains("Oracle calls"));
    assert_eq!(desk.read("tables/result_race.csv").lines().count(), 4);
    assert_eq!(serde_json::from_str::<Json>(&desk.read("race.json")).unwrap()["methods"], answer["methods"]);

    assert!(desk.json("race net --methods r,tabu", 1)["errors"][0].as_str().unwrap().contains("does not suit"));
    desk.run("race net --methods newton", 2);
    desk.run("race net --out race.html", 2);
}

#[test]
fn the_examples_are_written_out_and_never_over_a_users_file() {
    let desk = Desk::new();
    fs::create_dir(desk.0.path().join("mine")).unwrap();
    desk.write("mine/ukraine.ron", "my own work");
    let answer = desk.json("examples mine", 0);
    assert!(answer["warnings"].to_string().contains("ukraine.ron") && desk.read("mine/ukraine.ron") == "my own work");
    assert_eq!(answer["examples"].as_array().unwrap().len(), desk.0.path().join("mine").read_dir().unwrap().count());
    assert_eq!(desk.json("solve mine/placement.ron", 0)["status"], "optimal");
}

#[test]
fn the_manual_pages_and_the_completions_name_the_options() {
    let desk = Desk::new();
    desk.run("manual man1", 0);
    assert!(desk.read("man1/relnet-solve.1").contains(r"time\-limit"));
    assert!(desk.json("completions bash", 0)["script"].as_str().unwrap().contains("--time-limit"));
}

#[test]
fn a_map_sums_the_periods_or_shows_one() {
    let desk = Desk::new();
    fs::create_dir(desk.0.path().join("year")).unwrap();
    desk.write("year/nodes.csv", "name,x,y\nMill,0,0\nShop,9,4\n");
    desk.write("year/periods.csv", "name\nwinter\nsummer\n");
    desk.write("year/lanes.csv", "from,to,cost\nMill,Shop,2\n");
    desk.write(
        "year/supplies.csv",
        "product,node,amount,period\nflour,Mill,99,\nflour,Shop,-37,winter\nflour,Shop,-24,summer\n",
    );
    desk.run("solve year --model transport --out plan.ron --out all.svg", 0);
    desk.run("convert plan.ron one.svg --part period=winter", 0);
    assert!(desk.read("all.svg").contains(">61<") && desk.read("one.svg").contains(">37<"));
    assert!(!desk.read("one.svg").contains(">61<"));
    assert!(desk.json("convert plan.ron one.svg --part period=spring", 1)["errors"].to_string().contains("summer"));
}

#[test]
fn a_map_shows_service_areas_and_new_facilities() {
    let desk = Desk::new();
    desk.run("examples .", 0);
    let sites = desk.json("solve location.ron --out areas.svg", 0)["tables"]["sites"].as_array().unwrap().len();
    assert_eq!(desk.read("areas.svg").matches("fill-opacity").count(), sites);
    desk.run("solve placement.ron --out places.svg", 0);
    assert!(desk.read("places.svg").contains(">North depot: at Kyiv<"));
}

#[test]
fn an_overlay_answers_to_its_former_title() {
    let desk = Desk::new();
    desk.run("examples .", 0);
    for (example, former, title) in [
        ("location", "traffic-on-the-links", "Flow"),
        ("location", "cost-of-a-unit-delivered", "Haul cost of a unit"),
        ("allocation-depots", "who-serves-whom", "Who supplies whom"),
    ] {
        desk.run(&format!("solve {example}.ron --out map.svg --overlay {former}"), 0);
        assert!(desk.read("map.svg").contains(&format!(">{title}")), "{former}");
    }
}

#[test]
fn solves_into_one_file_at_once_each_keep_their_run() {
    let desk = Desk::new();
    desk.run("convert net plan.ron", 0);
    let start = |failures| {
        let line = format!("solve plan.ron --failures {failures} --out plan.ron");
        desk.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    for mut solve in ["none", "links", "none", "links"].map(start) {
        assert!(solve.wait().unwrap().success());
    }
    let answer = desk.json("verify plan.ron", 0);
    let mut costs: Vec<_> = answer["runs"].as_array().unwrap().iter().map(|run| run["objective"].as_f64()).collect();
    costs.sort_by(|one, other| one.partial_cmp(other).unwrap());
    assert_eq!(costs, [10.0, 10.0, 60.0, 60.0].map(Some));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let desk = Desk::new();
    desk.run("solve net --out tables/ --out plan.json", 0);
    for name in ["tables/links.csv", "plan.json"] {
        let mut permissions = fs::metadata(desk.0.path().join(name)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(desk.0.path().join(name), permissions).unwrap();
    }
    for output in ["tables/", "plan.json", "plan.json/", "plan.json/tables/", "nowhere/plan.ron"] {
        let answer = desk.json(&format!("solve net --out {output}"), 1);
        assert!(answer["status"].is_null() && answer["errors"].to_string().contains("cannot be written"), "{answer}");
    }
}

#[test]
fn a_run_whose_outputs_fail_after_the_solve_is_kept() {
    let desk = Desk::new();
    let mut command = desk.command("solve net --out map.svg --overlay misspelt --json");
    let answer: Json = serde_json::from_slice(&command.env("TMPDIR", desk.0.path()).output().unwrap().stdout).unwrap();
    let warning = answer["warnings"][0].as_str().unwrap();
    let kept = warning.strip_prefix("the run is kept in ").unwrap().split(';').next().unwrap();
    assert!(desk.command("verify").arg(kept).output().unwrap().status.success());
}

#[test]
fn a_folder_holds_its_last_export_and_the_users_own_files() {
    let desk = Desk::new();
    let names = |folder: &str| -> BTreeSet<_> {
        fs::read_dir(desk.0.path().join(folder)).unwrap().map(|entry| entry.unwrap().file_name()).collect()
    };
    desk.run("solve net --failures links --out used/", 0);
    desk.write("used/result_by_hand.csv", "mine");
    let warnings = desk.json("convert net used/", 0)["warnings"].to_string();
    assert!(warnings.contains("result_by_hand.csv was there before"), "{warnings}");
    desk.run("convert net fresh/", 0);
    desk.write("fresh/result_by_hand.csv", "mine");
    assert_eq!(names("used"), names("fresh"));
}

#[test]
fn a_plan_claims_nothing_once_its_scenario_is_edited_in_the_file() {
    let desk = Desk::new();
    desk.write("net/modules.csv", "link,capacity,cost\nAB,10,50\nBC,10,777\nCA,10,1\n");
    for file in ["plan.ron", "plan.json"] {
        desk.run(&format!("solve net --modular --out {file}"), 0);
        desk.run(&format!("verify {file}"), 0);
        // The plan still works at its price, but one of 2 would now beat it.
        desk.write(file, &desk.read(file).replace(": 777", ": 1").replace(":777", ":1"));
        desk.run(&format!("convert {file} again.ron"), 0);
        for file in [file, "again.ron"] {
            let answer = desk.json(&format!("verify {file}"), 3);
            assert_eq!(
                [&answer["verified"], &answer["status"], &answer["bound"]],
                [&json!(false), &json!("stopped"), &Json::Null]
            );
            assert!(answer["errors"].to_string().contains("has been edited in the file"), "{answer}");
        }
    }
}

impl Desk {
    fn folder(&self, name: &str, tables: &[(&str, &str)]) {
        fs::create_dir(self.0.path().join(name)).unwrap();
        tables.iter().for_each(|(table, text)| self.write(&format!("{name}/{table}.csv"), text));
    }

    /// Standard output and standard error.
    #[track_caller]
    fn said(&self, line: &str, code: i32) -> [String; 2] {
        let output = self.run(line, code);
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    }
}

#[test]
fn tables_that_name_no_model_get_the_one_that_reads_them_and_a_named_one_wins() {
    let desk = Desk::new();
    let ways = ("ways", "job,resource,cost\nmow,crew,2\n");
    desk.folder("farm", &[("jobs", "name,volume\nmow,7\n"), ("resources", "name,capacity\ncrew,9\n"), ways]);
    let answer = desk.json("solve farm", 0);
    assert_near(&answer["objective"], 14.0);
    assert!(answer["warnings"][0].as_str().unwrap().contains("so allocation was chosen"));
    desk.run("convert farm chosen.ron", 0);
    assert_eq!(desk.json("info chosen.ron", 0)["model"], "allocation");
    assert!(desk.said("check farm", 1)[1].contains("allocation has no network to check"));

    desk.run("convert farm named.ron --model capacity", 0);
    desk.write("farm/settings.csv", "name,value\nmodel,capacity\n");
    for line in ["solve farm", "race farm", "check farm", "solve named.ron"] {
        assert!(desk.said(line, 1)[1].contains("there is no traffic to carry; enter a demand"), "{line}");
    }
    desk.write("farm/settings.csv", "name,value\nmodel,\n");
    assert_eq!(desk.json("info farm", 0)["model"], "allocation");
}

#[test]
fn traffic_without_a_route_heads_the_answer() {
    let desk = Desk::new();
    desk.write("net/links.csv", "from,to,capacity_cost\nA,B,1\nC,D,1\n");
    desk.write("net/demands.csv", "from,to,volume\nA,B,10\nA,D,30\n");
    let [answer, warnings] = desk.said("solve net --out report.html", 0);
    assert!(answer.starts_with("There is no route for 30 (75% of the traffic)"), "{answer}");
    assert!(
        warnings.contains("no route exists for \"D2\"") && desk.read("report.html").contains("Traffic has no route")
    );
}

#[test]
fn a_check_that_tried_nothing_claims_nothing() {
    let desk = Desk::new();
    let line = "check net --failures links --time-limit 0";
    let answer = desk.json(line, 0);
    assert_eq!(
        [&answer["worst_lost"], &answer["states_tried"], &answer["states"]],
        [&Json::Null, &json!(0), &json!(4)]
    );
    assert_eq!(desk.said(line, 0)[0], "The check was stopped after 0 of 4 states, so nothing is known.\n");
}

#[test]
fn a_figure_that_is_not_used_gets_one_note() {
    let desk = Desk::new();
    desk.write("net/modules.csv", "link,capacity,cost\nAB,10,4\nBC,10,4\nCA,10,4\n");
    let note = "links, capacity_cost: not used, as capacity is bought in whole modules";
    for command in ["info", "solve"] {
        assert_eq!(desk.said(&format!("{command} net --modular"), 0)[1], format!("note: {note}\n"));
        assert_eq!(desk.json(&format!("{command} net --modular"), 0)["unused"], json!([note]));
    }
    assert!(desk.said("solve net --dilation 2", 0)[1].contains("warning: --dilation is not used by the method auto"));
}

#[test]
fn apply_builds_a_plan_once_in_whole_or_in_part() {
    let desk = Desk::new();
    assert!(desk.json("apply net --out built.ron", 1)["errors"][0].as_str().unwrap().contains("no plan to apply"));
    desk.run("solve net --failures links --out plan.ron", 0);
    desk.run("apply plan.ron", 2);
    assert!(desk.json("apply plan.ron --link XY --out a.ron", 1)["errors"][0].as_str().unwrap().contains("\"XY\""));

    assert_eq!(desk.json("apply plan.ron --link BC --out part.ron", 0)["links"], json!(["BC"]));
    assert_near(&desk.json("solve part.ron", 0)["objective"], 40.0);
    assert_eq!(desk.json("apply part.ron --out built.ron", 0)["links"], json!(["AB", "CA"]));
    assert_near(&desk.json("check built.ron", 0)["worst_lost"], 0.0);
    assert_eq!(desk.json("apply built.ron --out built.ron", 0)["links"], json!([]));

    desk.write("edited.ron", &desk.read("plan.ron").replacen("volume: 10", "volume: 11", 1));
    desk.run("apply edited.ron --out never.ron", 3);
    assert!(!desk.0.path().join("never.ron").exists());
}

#[test]
fn sweep_varies_a_column_or_a_setting() {
    let desk = Desk::new();
    desk.write("net/links.csv", "name,from,to,capacity_cost,max_added\nAB,A,B,1,25\nBC,B,C,2,\nCA,C,A,3,\n");
    let line = "sweep net --failures links --scale demands.volume --values 0.5,2,3 --out a.csv --out a.svg";
    let answer = desk.json(line, 0);
    assert_near(&answer["cases"][0]["objective"], 30.0);
    assert_near(&answer["cases"][1]["objective"], 120.0);
    assert_eq!([&answer["cases"][2]["status"], &answer["warnings"]], [&json!("infeasible"), &json!([])]);
    assert!(desk.read("a.csv").starts_with("value,status,objective,") && desk.read("a.csv").lines().count() == 4);
    assert!(desk.read("a.svg").contains("Scale on demands volume"));

    let idle = desk.json("sweep net --setting budget --values 1,unlimited", 0);
    assert_eq!(idle["warnings"], json!(["budget has no effect on the capacity model"]));
    assert_eq!(idle["cases"][1]["value"], "unlimited");
    desk.run("sweep net --failures links --scale demands.volume --values 9", 3);
    for options in ["--values 1", "--setting gap --values 2", "--scale links.name --values 1", "--setting gap"] {
        desk.run(&format!("sweep net {options}"), 2);
    }
}

#[test]
fn verify_says_just_what_was_checked() {
    let desk = Desk::new();
    let verdict = |options: &str, code| {
        desk.run(&format!("solve net --failures links {options} --out plan.json"), code);
        String::from_utf8(desk.run("verify plan.json", code).stdout).unwrap()
    };
    assert!(verdict("--gap 0", 0).contains("Checked independently: the plan, and that none can cost less than 60."));

    desk.write("net/modules.csv", "link,capacity,cost\nAB,8,8\nBC,8,16\nCA,8,24\n");
    let text = verdict("--modular", 0);
    assert!(
        text.contains("that none can cost less than ") && text.contains("less than 96 rests on the solver."),
        "{text}"
    );
    let checked = desk.json("verify plan.json", 0)["checked_bound"].as_f64().unwrap();
    assert!((59.9..96.0).contains(&checked), "{checked}");

    desk.write("net/links.csv", "name,from,to,capacity\nAB,A,B,4\nBC,B,C,4\nCA,C,A,4\n");
    assert!(verdict("--gap 0", 3).contains("Checked independently: that no plan exists."));
}

#[test]
fn solve_says_what_each_rule_costs_in_every_output() {
    let desk = Desk::new();
    let line = "solve net --failures links --failure-load-limit 0.8 --rule-costs";
    let sentence = "Keeping links under 80% in failures costs 15.";
    let [text, _] = desk.said(&format!("{line} --out a.html --out a.csv --out a.json"), 0);
    for output in [text, desk.read("a.html"), desk.read("a.csv"), desk.read("a.json")] {
        assert!(output.contains(sentence), "{output}");
    }
    desk.run("verify a.json", 0);
    let priced = &desk.json(line, 0)["tables"]["rule_costs"][0];
    assert_eq!(priced["rule"], "failure_load_limit");
    assert_near(&priced["cost_without"], 60.0);
    assert!(desk.said("solve net --rule-costs", 0)[1].contains("--rule-costs has no effect"));
}

#[test]
fn a_solve_without_a_plan_names_the_rule_and_the_value_that_would_do() {
    let desk = Desk::new();
    desk.write("net/links.csv", "name,from,to,capacity\nAB,A,B,12.1\n");
    let [text, _] = desk.said("solve net --load-limit 0.7", 3);
    assert!(text.contains("With links up to 83% full there is a plan."), "{text}");
}

#[test]
fn metrics_are_filled_in_on_request() {
    let desk = Desk::new();
    desk.write("net/links.csv", "name,from,to,capacity\nAB,A,B,10\nBC,B,C,100\nCA,C,A,40\n");
    desk.run("convert net filled --metrics-by capacity --reference-bandwidth 100", 0);
    let links = desk.json("check filled --routing shortest", 0)["tables"]["links"].clone();
    assert_eq!([&links[0]["load"], &links[1]["load_back"]].map(Json::as_f64), [Some(0.0), Some(10.0)]);
    assert!(desk.json("info net --metrics-by length", 1)["errors"][0].as_str().unwrap().contains("no length"));
    desk.run("info net --metrics-by price", 2);
    desk.run("info net --reference-bandwidth 100", 2);
}

#[test]
fn estimate_names_a_wrong_reading_and_writes_demands_that_give_the_others() {
    let desk = Desk::new();
    assert!(desk.json("estimate net", 1)["errors"][0].as_str().unwrap().contains("No link has a measured load"));
    desk.write("net/links.csv", "name,from,to,measured_load\nAX,A,X,30\nXY,X,Y,90\nYB,Y,B,30\n");
    let text = String::from_utf8(desk.run("estimate net --prior demands --out e.ron --out e.csv", 0).stdout).unwrap();
    assert!(
        text.contains("reproduces 2 of 3 measured loads") && text.contains("1 load cannot be reconciled"),
        "{text}"
    );
    assert!(desk.read("e.csv").contains("A,B,30"));
    assert_near(&desk.json("check e.ron", 0)["tables"]["links"][1]["load"], 30.0);

    let answer = desk.json("estimate net --prior demands", 0);
    assert_eq!([&answer["loads"][0]["link"], &answer["loads"][0]["verdict"]], ["XY", "irreconcilable"]);
    assert_eq!(desk.json("estimate net", 0)["reproduced"], 3);
    desk.run("estimate net --prior weights", 1);
}

#[test]
fn a_mapping_is_saved_corrected_and_followed_by_a_reload() {
    let desk = Desk::new();
    desk.write("may.csv", "Alku,Loppu,Nyt,Ensi\nA,B,10,20\nB,C,1,2\n");
    desk.run("info net/links.csv --add may.csv --save-mapping own.mapping", 0);
    let told = r#"holds: "demands", header: 1, columns: {"Alku": "from", "Loppu": "to", "Ensi": "volume"}"#;
    desk.write("own.mapping", &desk.read("own.mapping").replace(r#"holds: "nothing""#, told));
    desk.run("convert net/links.csv plan.ron --add may.csv --mapping own.mapping", 0);
    assert_near(&desk.json("info plan.ron", 0)["volume"], 22.0);

    desk.write("june.csv", "Alku,Loppu,Nyt,Ensi\nA,B,10,30\nB,C,1,2\n");
    assert_eq!(desk.json("reload plan.ron net/links.csv june.csv", 0)["changes"][0]["detail"], "volume 20 → 30");
    assert_near(&desk.json("info plan.ron", 0)["volume"], 22.0);
    desk.run("reload plan.ron net/links.csv june.csv --out plan.ron", 0);
    assert_near(&desk.json("info plan.ron", 0)["volume"], 32.0);
    desk.run("convert net/links.csv may.csv --add may.csv", 1);
    desk.run("info net/links.csv --save-mapping net/links.csv", 1);
}

#[test]
fn compare_sets_inputs_and_saved_runs_side_by_side() {
    let desk = Desk::new();
    fs::create_dir(desk.0.path().join("dear")).unwrap();
    desk.write("dear/links.csv", "name,from,to,capacity_cost\nAB,A,B,5\nBC,B,C,2\nCA,C,A,3\n");
    desk.write("dear/demands.csv", &desk.read("net/demands.csv"));
    let answer = desk.json("compare net dear --failures links --out c.csv --out c.html --out c.xlsx", 0);
    assert_eq!(answer["columns"], json!(["Do nothing", "net", "dear"]));
    assert!(desk.read("c.csv").starts_with("section,row,unit,Do nothing,net,dear\n"));
    assert!(desk.read("c.csv").contains("\nCost,Total cost,,0,60,100\n"), "{}", desk.read("c.csv"));
    assert!(desk.read("c.html").contains("“net” costs 60, which is 40 less than “dear”."));

    desk.run("solve net --out p.ron", 0);
    desk.run("solve p.ron --failures links --out p.ron", 0);
    assert!(desk.read("p.ron").contains("label: \"Run 2: failures links\""));
    desk.run("compare p.ron --run none", 1);
    desk.run("compare p.ron --out c.png", 2);

    desk.run("sweep net --growth --values 0,35% --table comparison --out s.csv --out s.html --out s.xlsx", 0);
    assert!(desk.read("s.csv").starts_with("section,row,unit,Do nothing,Growth 0%,Growth 35%\n"));
    assert!(desk.read("s.html").contains("All traffic grown by 35%") && desk.read("s.html").contains("<svg"));
    assert_eq!(desk.json("info s.xlsx", 0)["warnings"], json!([]));
}

#[test]
fn a_plots_number_stays_when_a_chart_is_put_before_it() {
    let desk = Desk::new();
    desk.run("examples .", 0);
    desk.run("solve transport.ron --out plan.ron --out first.svg --plot 1", 0);
    desk.run("convert plan.ron sent.svg --plot sent-by-each-source", 0);
    assert!(desk.read("sent.svg").contains("Sent by each source") && !desk.read("first.svg").contains("Sent by each"));
}

#[test]
fn a_kill_in_the_midst_of_a_save_leaves_a_whole_file_with_its_earlier_runs() {
    let samples = ["5", "7-freight", "7-goods", "7-location", "7-pipes", "7-windows", "7-years"];
    for sample in samples {
        let desk = Desk::new();
        let frozen = format!("{}/tests/formats/version-{sample}.ron", env!("CARGO_MANIFEST_DIR"));
        desk.write("plan.ron", &fs::read_to_string(frozen).unwrap());
        let runs = || desk.json("verify plan.ron", 0)["runs"].as_array().unwrap().len();
        let is_saving = || {
            let mut entries = fs::read_dir(desk.0.path()).unwrap().flatten();
            entries.any(|entry| {
                entry.file_name().to_string_lossy().starts_with(".relnet-")
                    && entry.metadata().is_ok_and(|it| it.len() > 0)
            })
        };
        let before = runs();
        let mut command = desk.command("solve plan.ron --out plan.ron");
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() && !is_saving() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();

        let after = runs();
        assert!(after == before || after == before + 1, "{sample}");
        desk.run("solve plan.ron --out plan.ron", 0);
        assert_eq!(runs(), after + 1, "{sample}");
    }
}
