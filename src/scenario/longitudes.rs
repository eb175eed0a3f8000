//! Longitudes, which run on from 180° east to 180° west.

pub const FULL_TURN: f64 = 360.0;

/// The same meridian, named within half a turn of another. It is unchanged if it lies there already.
pub fn longitude_near(longitude: f64, other: f64) -> f64 {
    let turns = (longitude - other) / FULL_TURN;
    if turns.abs() <= 0.5 { longitude } else { longitude - FULL_TURN * turns.round() }
}

/// The west and the east edge of the narrowest band that holds them all. Across the date line the east is above 180.
pub fn band_of_longitudes(longitudes: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let mut sorted: Vec<f64> = longitudes.collect();
    sorted.sort_by(f64::total_cmp);
    let plain = [*sorted.first()?, *sorted.last()?];
    let across = sorted.windows(2).map(|gap| [gap[1], gap[0] + FULL_TURN]);
    let width = |band: &[f64; 2]| band[1] - band[0];
    [plain].into_iter().chain(across).min_by(|one, other| width(one).total_cmp(&width(other)))
}

/// A line's stretches between its crossings of the meridian opposite `middle`, which for 0 is the date line. Its points
/// lie within half a turn of `middle`, and each step goes the short way round. A cut adds a point to both stretches.
pub fn cut_opposite(middle: f64, line: impl Iterator<Item = [f64; 2]>) -> Vec<Vec<[f64; 2]>> {
    let (mut stretches, mut stretch) = (Vec::new(), Vec::<[f64; 2]>::new());
    for [x, y] in line {
        if let Some(&[last_x, last_y]) = stretch.last().filter(|last| (x - last[0]).abs() > FULL_TURN / 2.0) {
            let half = (FULL_TURN / 2.0).copysign(last_x - x);
            let (leaves, enters) = (middle + half, middle - half);
            let (before, after) = ((leaves - last_x).abs(), (x - enters).abs());
            let crossing = if after == 0.0 { y } else { last_y + (y - last_y) * before / (before + after) };
            stretch.push([leaves, crossing]);
            stretches.push(std::mem::replace(&mut stretch, vec![[enters, crossing]]));
        }
        stretch.push([x, y]);
    }
    stretches.push(stretch);
    stretches
}

/// Takes out what [`cut_opposite`] added at the date line, from stretches that have been joined again.
pub fn mend_cuts(line: &mut Vec<[f64; 2]>) {
    /// In degrees: about a centimetre.
    const STRAIGHT: f64 = 1e-7;
    for at in (1..line.len().saturating_sub(2)).rev() {
        let Some(&[before, leaves, enters, after]) = line[at - 1..].first_chunk() else { continue };
        if leaves[0].abs() == FULL_TURN / 2.0 && enters == [-leaves[0], leaves[1]] {
            let stretches = cut_opposite(0.0, [before, after].into_iter());
            // Off the straight way it is a bend that happens to lie on the date line.
            let is_added = stretches.len() == 2 && (stretches[1][0][1] - leaves[1]).abs() < STRAIGHT;
            line.drain(at + usize::from(!is_added)..at + 2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_crosses_the_date_line_only_where_that_is_narrower() {
        let band = |longitudes: &[f64]| band_of_longitudes(longitudes.iter().copied());
        assert_eq!(band(&[178.0, -179.0, 179.0]), Some([178.0, 181.0]));
        assert_eq!(band(&[90.0, -90.0]), Some([-90.0, 90.0]));
        assert_eq!(band(&[180.0, -180.0]), Some([180.0, 180.0]));
        assert_eq!(band(&[]), None);
        assert_eq!([-179.0, 180.0].map(|it| longitude_near(it, 179.5)), [181.0, 180.0]);
        assert_eq!([181.0, 180.0].map(|it| longitude_near(it, 0.0)), [-179.0, 180.0]);
    }
}
