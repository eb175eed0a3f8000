//! The tutorial and the guides: pages of steps, which are followed from top to bottom while one works.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guide {
    FirstPlan,
    Capacity,
    Gis,
    Ip,
    Railway,
    Warehouses,
}

impl Guide {
    pub const ALL: [Self; 6] = [Self::FirstPlan, Self::Capacity, Self::Gis, Self::Ip, Self::Railway, Self::Warehouses];

    pub fn title_and_steps(self) -> (&'static str, &'static str) {
        let page = match self {
            Self::FirstPlan => include_str!("../../../docs/tutorial.md"),
            Self::Capacity => include_str!("../../../docs/guide-capacity.md"),
            Self::Gis => include_str!("../../../docs/guide-gis.md"),
            Self::Ip => include_str!("../../../docs/guide-ip.md"),
            Self::Railway => include_str!("../../../docs/guide-railway.md"),
            Self::Warehouses => include_str!("../../../docs/guide-warehouses.md"),
        };
        let (title, steps) = page.split_once('\n').unwrap_or((page, ""));
        (title.trim_start_matches('#').trim(), steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::command::Command;
    use crate::formats::examples::EXAMPLES;

    /// The bold words that stand between two phrases, however the lines are broken.
    fn bold_between(guide: Guide, before: &str, after: &str) -> Vec<String> {
        let text = Vec::from_iter(guide.title_and_steps().1.split_whitespace()).join(" ");
        let parts = Vec::from_iter(text.split("**"));
        let around_bold = parts.windows(3).step_by(2);
        let found = around_bold.filter(|three| three[0].ends_with(before) && three[2].starts_with(after));
        found.map(|three| three[1].into()).collect()
    }

    #[test]
    fn the_guides_name_commands_and_examples_that_exist() {
        for guide in Guide::ALL.into_iter().filter(|&guide| guide != Guide::FirstPlan) {
            let (commands, examples) = (bold_between(guide, "", " in the "), bold_between(guide, "example ", ""));
            assert!(!commands.is_empty() && !examples.is_empty(), "{guide:?}");
            for label in commands {
                assert!(Command::ALL.iter().any(|command| command.label() == label), "{guide:?}: {label}");
            }
            for title in examples {
                assert!(EXAMPLES.iter().any(|example| example.title == title), "{guide:?}: {title}");
            }
        }
    }
}
