//! What a column's numbers measure.

use super::Settings;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    #[default]
    None,
    Volume,
    Money,
    MoneyPerVolume,
    Length,
    Degrees,
    Hours,
    Seconds,
    Milliseconds,
    /// A fraction of one, which results show as a percentage.
    Share,
    Count,
}

impl Unit {
    /// The unit in the scenario's own words. Empty where there is none.
    pub fn label(self, settings: &Settings) -> String {
        let (volume, money) = (&settings.units, &settings.currency);
        match self {
            Self::None | Self::Share | Self::Count => String::new(),
            Self::Volume => volume.to_string(),
            Self::Money => money.to_string(),
            Self::MoneyPerVolume if volume.is_empty() && money.is_empty() => String::new(),
            Self::MoneyPerVolume => {
                let volume = if volume.is_empty() { "unit" } else { volume };
                format!("{money} per {volume}").trim_start().into()
            }
            Self::Length => "km".into(),
            Self::Degrees => "°".into(),
            Self::Hours => "h".into(),
            Self::Seconds => "s".into(),
            Self::Milliseconds => "ms".into(),
        }
    }
}
