//! An estimate in words, the same in the window and on the command line.

use super::{Estimate, Prior, REPRODUCED, Reading, Verdict};
use crate::optim::entropy::IRRECONCILABLE;
use crate::scenario::{Name, Scenario, Unit};
use crate::text::{format_count, format_label, format_number, format_percent, format_quantity, format_significant};

impl Prior {
    pub const ALL: [Self; 3] = [Self::Weights, Self::Loads, Self::Demands];

    pub fn word(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Loads => "loads",
            Self::Demands => "demands",
        }
    }
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Close => "close",
            Self::Irreconcilable => "irreconcilable",
            Self::Unused => "unused",
            Self::Doubtful { .. } => "doubtful",
        }
    }

    pub fn is_conflict(self) -> bool {
        matches!(self, Self::Irreconcilable | Self::Unused)
    }

    pub fn is_doubt(self) -> bool {
        matches!(self, Self::Doubtful { .. })
    }
}

impl Reading {
    pub const HEADINGS: [&str; 6] = ["Link", "From", "To", "Measured", "Simulated", ""];

    /// Its line in a table.
    pub fn cells(&self, scenario: &Scenario) -> [String; Self::HEADINGS.len()] {
        let [from, to] = self.ends(scenario).map(Name::to_string);
        let [measured, simulated] = [self.measured, self.simulated].map(format_label);
        [scenario.links[self.link].name.to_string(), from, to, measured, simulated, self.remark()]
    }

    /// In the direction that was measured.
    pub fn ends<'a>(&self, scenario: &'a Scenario) -> [&'a Name; 2] {
        let link = &scenario.links[self.link];
        if self.is_back { [&link.to, &link.from] } else { [&link.from, &link.to] }
    }

    /// Empty if it is reproduced and nothing speaks against it.
    fn remark(&self) -> String {
        match self.verdict {
            Verdict::Reproduced => String::new(),
            Verdict::Close => format!("Off by {}", format_percent(self.misfit.abs())),
            Verdict::Irreconcilable => "Conflicts with the others".into(),
            Verdict::Unused => "No demand is routed here".into(),
            Verdict::Doubtful { expected } => format!("Doubtful: about {} expected", format_significant(expected, 2)),
        }
    }
}

impl Estimate {
    pub fn count(&self, is_meant: impl Fn(Verdict) -> bool) -> usize {
        self.readings.iter().filter(|reading| is_meant(reading.verdict)).count()
    }

    pub fn reproduced(&self) -> usize {
        self.readings.iter().filter(|reading| reading.misfit.abs() <= REPRODUCED).count()
    }

    pub fn headline(&self) -> String {
        let which = match (self.reproduced(), self.readings.len()) {
            (1, 1) => "the one measured load".into(),
            (met, all) if met == all => format!("all {}", format_count(all, "measured load")),
            (met, all) => format!("{} of {}", format_number(met as f64), format_count(all, "measured load")),
        };
        format!("The estimate reproduces {which} within {}.", format_percent(REPRODUCED))
    }

    /// What the headline leaves unsaid.
    pub fn caveats(&self, scenario: &Scenario) -> Vec<String> {
        let counted = |count: usize, noun: &str, [one, many]: [&str; 2], rest: &str| {
            (count > 0).then(|| format!("{} {} {rest}", format_count(count, noun), if count == 1 { one } else { many }))
        };
        let (is, close) = (["is", "are"], format!("off by up to {}.", format_percent(IRRECONCILABLE)));
        let doubt = match self.recipe.drops_doubtful {
            true => "doubtful, and left out.",
            false => "doubtful: far from what the other loads and the first guess suggest, but kept.",
        };
        let conflict = "left out. Check the readings, the metrics and the first guess.";
        let has_metrics = scenario.links.iter().any(|link| link.metric.or(link.metric_back).is_some());
        let caveats = [
            counted(self.count(|it| it == Verdict::Close), "load", is, &close),
            counted(
                self.count(Verdict::is_conflict),
                "load",
                ["cannot be reconciled, and is", "cannot be reconciled, and are"],
                conflict,
            ),
            counted(self.count(Verdict::is_doubt), "load", is, doubt),
            counted(
                self.unseen,
                "demand",
                ["crosses no measured link, and rests", "cross no measured link, and rest"],
                "on the first guess alone.",
            ),
            (!has_metrics).then(|| "No link has a metric, so traffic is taken to use the fewest links.".into()),
        ];
        caveats.into_iter().flatten().collect()
    }

    /// Such as "132 demands with 9,943 Gbit/s in all".
    pub fn extent(&self, scenario: &Scenario) -> String {
        let volume = format_quantity(self.volume, Unit::Volume, &scenario.settings);
        format!("{} with {volume} in all", format_count(self.demands, "demand"))
    }
}
