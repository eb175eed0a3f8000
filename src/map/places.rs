//! The world's larger cities, so that a node can be added by name. `assets/basemap` describes the data.

pub struct City {
    pub name: &'static str,
    pub country: &'static str,
    pub lon: f64,
    pub lat: f64,
}

/// The most populous first.
pub fn cities() -> impl Iterator<Item = City> {
    include_str!("../../assets/basemap/places.tsv").lines().filter_map(|line| {
        let mut cells = line.split('\t');
        Some(City {
            name: cells.next()?,
            country: cells.next()?,
            lon: cells.next()?.parse().ok()?,
            lat: cells.next()?.parse().ok()?,
        })
    })
}
