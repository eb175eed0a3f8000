//! The scenarios that come with the program.

pub struct Example {
    pub title: &'static str,
    /// What it shows, in a line.
    pub summary: &'static str,
    pub text: &'static str,
}

pub const EXAMPLES: &[Example] = &[
    Example {
        title: "Ukraine",
        summary: "An illustrative national backbone that must outlive any cut.",
        text: include_str!("../../scenarios/ukraine.ron"),
    },
    Example {
        title: "Europe",
        summary: "A larger illustrative backbone, on real cities.",
        text: include_str!("../../scenarios/europe.ron"),
    },
    Example {
        title: "Fibre rings",
        summary: "The cheapest routes that keep 15 sites connected.",
        text: include_str!("../../scenarios/topology.ron"),
    },
    Example {
        title: "Net(6, 16)",
        summary: "A small test network with a published answer.",
        text: include_str!("../../scenarios/net6.ron"),
    },
    Example {
        title: "Whole modules",
        summary: "Capacity that is sold only in fixed sizes.",
        text: include_str!("../../scenarios/modules.ron"),
    },
    Example {
        title: "Spare routes",
        summary: "Circuits that stay put, and the cost of protecting them.",
        text: include_str!("../../scenarios/restoration.ron"),
    },
    Example {
        title: "An uncertain future",
        summary: "What to build now, when traffic may grow in many ways.",
        text: include_str!("../../scenarios/uncertain.ron"),
    },
    Example {
        title: "New fibre in Poland",
        summary: "Which new cables to lay, and in what size.",
        text: include_str!("../../scenarios/modernise.ron"),
    },
];
