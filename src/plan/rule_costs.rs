//! One scenario solved without each of its rules in turn, and what that proves of each rule's cost.

use super::{Plan, ResultColumn, ResultTable};
use crate::scenario::{Name, Settings, Unit, rounded};
use crate::text::{format_count, format_quantity};

/// Two plans at the usual gap can differ by this share of their cost, and both be optimal.
const ROUNDING: f64 = 2e-6;
/// A saving that is known to this share of itself is given in full.
const EXACT: f64 = 1e-3;
/// One that is known to this share is given as "about", and any other as a range.
const ABOUT: f64 = 0.02;
const ROUGH_DIGITS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct RuleCosts {
    pub with_all: Enclosed,
    pub lines: Vec<RuleCost>,
}

/// The least cost lies between these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosed {
    /// That of a verified plan.
    pub cost: f64,
    pub bound: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RuleCost {
    /// Its setting or column.
    pub rule: &'static str,
    /// The one demand, node or item that it is about.
    pub of: Option<Name>,
    /// Words that can go before "costs".
    pub subject: String,
    /// Whether it is for one row of a rule that has a line above.
    pub is_part: bool,
    /// Whether it asks for less than the usual, so that it can only save.
    pub is_concession: bool,
    /// How many demands it cuts off in some state. The plan with the rule does not pay for them there.
    pub demands_cut_off: usize,
    pub without: Without,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Without {
    Plan(Enclosed),
    NoPlan,
    /// Not yet, or a stop came first.
    Untried,
    /// Why the solve gave no verified plan.
    Unknown(String),
}

/// What dropping a rule saves. It is negative if the plan gets dearer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Saving {
    /// Between the two plans.
    pub found: f64,
    /// Between the two optima, whatever they are.
    pub least: f64,
    pub most: f64,
}

impl Enclosed {
    /// `None` unless the plan is verified. Costs are never negative, so 0 is a bound where there is no other.
    pub fn of(plan: &Plan) -> Option<Self> {
        let cost = plan.objective.filter(|_| plan.verified)?;
        Some(Self { cost, bound: plan.bound.unwrap_or(0.0).min(cost) })
    }
}

impl RuleCosts {
    pub const TABLE: &str = "rule_costs";

    /// The lines that have been solved, which come first.
    pub fn tried(&self) -> &[RuleCost] {
        &self.lines[..self.lines.partition_point(|line| line.without != Without::Untried)]
    }

    pub fn is_complete(&self) -> bool {
        self.tried().len() == self.lines.len()
    }

    pub fn saving(&self, line: &RuleCost) -> Option<Saving> {
        let (with, Without::Plan(without)) = (self.with_all, &line.without) else { return None };
        Some(Saving {
            found: with.cost - without.cost,
            least: with.bound - without.cost,
            most: with.cost - without.bound,
        })
    }

    /// Words that follow the line's subject, and claim no more than both solves have proven.
    pub fn verdict(&self, line: &RuleCost, settings: &Settings) -> String {
        let Some(saving) = self.saving(line) else {
            return String::from(match line.without {
                Without::NoPlan => "makes a plan possible",
                Without::Untried => "was not priced before the stop",
                _ => "has no known cost",
            });
        };
        let money = |amount: f64| format_quantity(amount, Unit::Money, settings);
        let noise = ROUNDING * self.with_all.cost.abs().max(1.0);
        if saving.least.abs().max(saving.most.abs()) <= noise {
            return if line.is_concession { "saves nothing" } else { "costs nothing" }.into();
        }
        let is_dearer_without = saving.most < 0.0 || (line.is_concession && saving.least < 0.0);
        let (verb, noun, Saving { found, least, most }) = match is_dearer_without {
            true => ("saves", "saving", Saving { found: -saving.found, least: -saving.most, most: -saving.least }),
            false => ("costs", "cost", saving),
        };
        match most - least {
            _ if least <= 0.0 => format!("has no proven {noun}: at most {}", money(rounded_up(most))),
            doubt if doubt <= EXACT * found => format!("{verb} {}", money(found)),
            doubt if doubt <= ABOUT * found => format!("{verb} about {}", money(rounded(found, ROUGH_DIGITS))),
            _ => format!("{verb} between {} and {}", money(-rounded_up(-least)), money(rounded_up(most))),
        }
    }

    /// The line's subject and verdict, and then its remark.
    pub fn sentences(&self, line: &RuleCost, settings: &Settings) -> String {
        let remark = line.remark().map(|remark| format!(" {remark}")).unwrap_or_default();
        format!("{} {}.{remark}", line.title(), self.verdict(line, settings))
    }

    /// What to say under the lines.
    pub fn notes(&self) -> Vec<String> {
        let (done, all) = (self.tried().len(), self.lines.len());
        let stopped = (done < all).then(|| format!("Stopped after {done} of {all}. The rest have no figure."));
        let overlap = "Each is dropped alone, with all others kept, so the figures need not add up.";
        stopped.into_iter().chain((done > 1).then(|| overlap.into())).collect()
    }

    /// The plan with these as one more of its tables, for an export.
    pub fn added_to(&self, plan: &Plan, settings: &Settings) -> Plan {
        let mut plan = plan.clone();
        plan.findings.tables.push(self.table(settings));
        plan
    }

    fn table(&self, settings: &Settings) -> ResultTable {
        let lines = &self.lines;
        let text = |name, help| ResultColumn::new(name, Unit::None, help);
        let money = |name, help| ResultColumn::new(name, Unit::Money, help);
        let saving = |row: usize| self.saving(&lines[row]);
        let cost_without =
            |row: usize| if let Without::Plan(plan) = lines[row].without { Some(plan.cost) } else { None };
        let cut_off = "How many demands the rule cuts off in more states, where the plan does not pay for them.";
        ResultTable::new(Self::TABLE, text("rule", "Its setting or column."), lines.iter().map(|line| line.rule))
            .with(text("of", "The one demand, node or item that the line is about."), |row| lines[row].of.clone())
            .with(money("saving", "How much less the plan without it costs. Negative if that is dearer."), |row| {
                saving(row).map(|it| it.found)
            })
            .with(money("saving_at_least", "The least that it can be, given both gaps."), |row| {
                saving(row).map(|it| it.least)
            })
            .with(money("saving_at_most", "The most that it can be."), |row| saving(row).map(|it| it.most))
            .with(money("cost_without", "The cost of the verified plan without it."), cost_without)
            .with(ResultColumn::new("demands_cut_off", Unit::Count, cut_off), |row| {
                saving(row).map(|_| lines[row].demands_cut_off as f64)
            })
            .with(text("finding", "The same in words."), |row| Name::from(self.sentences(&lines[row], settings)))
    }
}

impl RuleCost {
    /// Its subject at the start of a sentence.
    pub fn title(&self) -> String {
        let mut letters = self.subject.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    /// What the figure alone would hide.
    pub fn remark(&self) -> Option<String> {
        match &self.without {
            Without::NoPlan if self.is_concession => Some("Without it there is none.".into()),
            Without::NoPlan => Some("It cuts off traffic that would not fit.".into()),
            Without::Unknown(why) => {
                Some(format!("The solve without it gave no verified plan: {}.", why.trim_end_matches('.')))
            }
            _ if self.demands_cut_off == 0 => None,
            _ => Some(format!(
                "It cuts off {} in more states, and traffic that is cut off is not paid for.",
                format_count(self.demands_cut_off, "demand")
            )),
        }
    }
}

/// To a few digits, and outwards, so that a range stays true.
fn rounded_up(number: f64) -> f64 {
    let step = 10_f64.powf(number.abs().log10().floor() + 1.0 - ROUGH_DIGITS as f64);
    if step.is_normal() { (number / step).ceil() * step } else { number }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn said(with: [f64; 2], without: [f64; 2], is_concession: bool) -> String {
        let enclosed = |[bound, cost]: [f64; 2]| Enclosed { cost, bound };
        let without = Without::Plan(enclosed(without));
        let subject = "it".into();
        let line = RuleCost { rule: "", of: None, subject, is_part: false, is_concession, demands_cut_off: 0, without };
        RuleCosts { with_all: enclosed(with), lines: Vec::new() }.verdict(&line, &Settings::default())
    }

    #[test]
    fn a_verdict_claims_only_what_both_gaps_leave() {
        assert_eq!(said([5000.0, 5000.0], [3766.0, 3766.0], false), "costs 1,234");
        assert_eq!(said([4995.0, 5000.0], [3760.0, 3766.0], false), "costs about 1,230");
        assert_eq!(said([4900.0, 5000.0], [3655.0, 3766.0], false), "costs between 1,130 and 1,350");
        assert_eq!(said([4900.0, 5000.0], [4850.0, 4950.0], false), "has no proven cost: at most 150");
        assert_eq!(said([4999.999, 5000.0], [5000.0, 5000.001], false), "costs nothing");
    }

    #[test]
    fn a_rule_that_makes_the_plan_cheaper_is_said_to_save() {
        assert_eq!(said([100.0, 100.0], [130.0, 130.0], false), "saves 30");
        assert_eq!(said([90.0, 100.0], [120.0, 130.0], true), "saves between 20 and 40");
        assert_eq!(said([90.0, 100.0], [95.0, 105.0], true), "has no proven saving: at most 15");
        assert_eq!(said([100.0, 100.0], [100.0, 100.0], true), "saves nothing");
    }
}
