//! The day on which a report is made.

use std::time::{SystemTime, UNIX_EPOCH};

const SECONDS_A_DAY: u64 = 86_400;
/// The last second of the year 9999.
const LATEST: u64 = 253_402_300_799;
const MONTHS: &str = "January February March April May June July August September October November December";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub year: u16,
    /// From 1.
    pub month: u8,
    pub day: u8,
}

impl Date {
    /// In universal time. `SOURCE_DATE_EPOCH` stands in for the clock, so that a report can be made again alike.
    pub fn today() -> Self {
        let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.trim().parse().ok());
        Self::at(fixed.unwrap_or_else(|| SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |it| it.as_secs())))
    }

    /// This many seconds after the start of 1970.
    pub(super) fn at(seconds: u64) -> Self {
        let (mut date, mut days) = (Self { year: 1970, month: 1, day: 1 }, seconds.min(LATEST) / SECONDS_A_DAY);
        while days >= date.days_in_month() {
            days -= date.days_in_month();
            (date.year, date.month) = (date.year + u16::from(date.month / 12), date.month % 12 + 1);
        }
        Self { day: days as u8 + 1, ..date }
    }

    fn days_in_month(self) -> u64 {
        let is_leap = self.year.is_multiple_of(if self.year.is_multiple_of(100) { 400 } else { 4 });
        match self.month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}

impl std::fmt::Display for Date {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let month = MONTHS.split(' ').nth(usize::from(self.month) - 1).unwrap_or_default();
        write!(formatter, "{} {month} {}", self.day, self.year)
    }
}
