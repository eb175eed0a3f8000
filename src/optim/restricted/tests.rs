use super::*;
use crate::optim::{Outcome, Stop};

type Named = RestrictedLp<Keyed<&'static str>, Keyed<&'static str>>;

fn solve<R: Tags, C: Tags>(lp: &mut RestrictedLp<R, C>) {
    assert_eq!(lp.solve(&Stop::default()).unwrap(), Outcome::Optimal);
}

/// Ten units come from a cheap column, which a row limits to four, and a dear one.
fn two_sources(options: Options) -> Named {
    let mut lp = Named::new(options);
    let cheap = lp.add_column("cheap", Variable::up_to(1.0, 100.0), Vec::new());
    lp.add_cut("loose", Constraint::at_most(50.0, vec![(cheap, 1.0)]));
    let need = lp.add_row("need", Constraint::at_least(10.0, vec![(cheap, 1.0)]));
    lp.add_row("limit", Constraint::at_most(4.0, vec![(cheap, 1.0)]));
    lp.add_column("dear", Variable::up_to(3.0, 100.0), vec![(need, 1.0)]);
    lp
}

#[test]
fn answers_come_in_the_callers_units() {
    let scaled = Options { value_unit: 8.0, cost_unit: 0.25, cost_ceiling: true, ..Options::default() };
    for options in [Options::default(), scaled] {
        let mut lp = two_sources(options);
        solve(&mut lp);
        assert_eq!(Vec::from_iter(lp.columns()), [(&"cheap", 4.0), (&"dear", 6.0)]);
        assert_eq!(Vec::from_iter(lp.rows()), [(&"loose", 0.0), (&"need", 3.0), (&"limit", -2.0)]);
        assert_eq!(lp.objective(), 22.0);
        assert_eq!(lp.slacks(), [46.0, 0.0, 0.0]);
        assert_eq!(lp.reduced_costs(), [0.0, 0.0]);

        lp.set_cost(1, 5.0).unwrap();
        lp.set_row_bounds(1, 12.0, f64::INFINITY).unwrap();
        lp.set_bounds(0, 0.0, 2.0).unwrap();
        assert_eq!(lp.probe(&Stop::default()).unwrap(), Some(52.0));
        assert_eq!(lp.values(), [4.0, 6.0]);
    }
}

#[test]
fn a_known_tag_adds_nothing() {
    let mut lp = two_sources(Options::default());
    assert_eq!(lp.add_column("dear", Variable::up_to(0.0, 100.0), vec![(1, 1.0)]), 1);
    assert_eq!(lp.add_row("need", Constraint::at_least(99.0, Vec::new())), 1);
    assert_eq!(lp.find_row(&"limit"), Some(2));
    assert_eq!(lp.find_column(&"other"), None);
    solve(&mut lp);
    assert_eq!(lp.objective(), 22.0);
}

#[test]
fn new_rows_and_columns_may_name_each_other_and_survive_drops_and_restarts() {
    let mut lp = two_sources(Options::default());
    solve(&mut lp);
    let middling = lp.add_column("middling", Variable::up_to(2.0, 100.0), vec![(1, 1.0)]);
    let shared = lp.add_row("shared", Constraint::at_most(7.0, vec![(middling, 1.0)]));
    lp.add_term(shared, 0, 1.0);
    assert_eq!((lp.new_rows(), lp.new_columns()), (3..4, 2..3));
    lp.retain_rows(&[false, true, true, true]).unwrap();
    solve(&mut lp);
    assert_eq!(lp.values(), [4.0, 3.0, 3.0]);

    lp.retain_columns(&[false, true, true]).unwrap();
    for _ in 0..2 {
        solve(&mut lp);
        assert_eq!(Vec::from_iter(lp.columns()), [(&"dear", 3.0), (&"middling", 7.0)]);
        lp.restart(lp.options());
    }
    let terms: Vec<_> = lp.program().rows.into_iter().map(|row| row.terms).collect();
    assert_eq!(terms, [vec![(0, 1.0), (1, 1.0)], vec![], vec![(1, 1.0)]]);
}

#[test]
fn idle_cuts_go_only_once_the_objective_rises() {
    let mut lp = two_sources(Options::default());
    lp.add_row("idle but no cut", Constraint::at_most(60.0, vec![(0, 1.0)]));
    for _ in 0..4 {
        solve(&mut lp);
        lp.drop_idle_cuts(2).unwrap();
    }
    assert_eq!(lp.row_age(0), 4);
    lp.add_cut("binding", Constraint::at_least(7.0, vec![(1, 1.0)]));
    solve(&mut lp);
    lp.drop_idle_cuts(2).unwrap();
    assert_eq!(Vec::from_iter(lp.rows().map(|row| *row.0)), ["need", "limit", "idle but no cut", "binding"]);
    assert_eq!(lp.duals(), [1.0, 0.0, 0.0, 2.0]);
}

#[test]
fn without_an_optimum_the_last_one_stays() {
    let mut lp = two_sources(Options::default());
    solve(&mut lp);
    assert_eq!(lp.solve(&Stop::default().within(Some(0.0))).unwrap(), Outcome::Interrupted);
    lp.set_bounds(1, 0.0, 1.0).unwrap();
    assert_eq!(lp.solve(&Stop::default()).unwrap(), Outcome::Infeasible);
    assert_eq!(lp.values(), [4.0, 6.0]);
    assert_eq!(lp.options().simplex, Simplex::Dual);
}

#[test]
fn an_error_of_the_solver_is_passed_on() {
    let mut lp = two_sources(Options::default());
    lp.add_row("vast", Constraint::at_least(1.0, vec![(0, 1e300)]));
    assert!(lp.solve(&Stop::default()).is_err());
}

#[test]
fn the_pool_gives_each_violated_cut_once() {
    let mut lp = two_sources(Options::default());
    let mut pool = CutPool::default();
    for (tag, least) in [("kept", 5.0), ("violated", 8.0), ("twin", 8.0)] {
        pool.add(tag, Constraint::at_least(least, vec![(1, 1.0)]));
    }
    assert!(pool.separate(&[4.0, 6.0], &mut lp));
    assert_eq!(lp.row_count(), 4);
    solve(&mut lp);
    assert_eq!(lp.values(), [2.0, 8.0]);
    assert!(!pool.separate(&[2.0, 8.0], &mut lp));
}
