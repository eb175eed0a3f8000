//! Colours for light and dark. Hue alone never carries a value: every ramp also changes in lightness.

use std::fmt;

/// Red, green and blue. Displays as `#rrggbb`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Colour(pub [u8; 3]);

const fn rgb(hex: u32) -> Colour {
    Colour([(hex >> 16) as u8, (hex >> 8) as u8, hex as u8])
}

impl Colour {
    /// This share of the way to another colour.
    pub fn towards(self, other: Self, share: f32) -> Self {
        let mix = |from: u8, to: u8| (f32::from(from) + (f32::from(to) - f32::from(from)) * share).round() as u8;
        Self(std::array::from_fn(|channel| mix(self.0[channel], other.0[channel])))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[derive(Debug, PartialEq)]
pub struct Palette {
    /// Behind figures, legends and x, y networks.
    pub paper: Colour,
    pub text: Colour,
    pub weak_text: Colour,
    pub grid: Colour,
    pub sea: Colour,
    pub land: Colour,
    pub coast: Colour,
    pub border: Colour,
    pub node: Colour,
    pub link: Colour,
    /// What is there but not the point: existing capacity, a link with nothing to show.
    pub muted: Colour,
    pub accent: Colour,
    pub selection: Colour,
    pub good: Colour,
    pub warning: Colour,
    pub danger: Colour,
    /// For things of different kinds, after Okabe and Ito's set for colour-blind readers.
    pub series: [Colour; 6],
    /// From little to much.
    pub amounts: [Colour; 3],
    /// Below half, below four fifths, up to full, and overloaded.
    pub utilisation: [Colour; 4],
    pub less: Colour,
    pub more: Colour,
    /// Shades the ground, in a hue that no link has.
    pub hazard: Colour,
}

impl Palette {
    pub const LIGHT: Self = Self {
        paper: rgb(0xffffff),
        text: rgb(0x1d2733),
        weak_text: rgb(0x5c6875),
        grid: rgb(0xe6e9ed),
        sea: rgb(0xdce8f0),
        land: rgb(0xf9f8f4),
        coast: rgb(0xb9cbd8),
        border: rgb(0xcfc9bf),
        node: rgb(0x263445),
        link: rgb(0x66778a),
        muted: rgb(0xaab4bf),
        accent: rgb(0x0b6bcb),
        selection: rgb(0xe2a3f5),
        good: rgb(0x00805e),
        warning: rgb(0xb36b00),
        danger: rgb(0xc4162a),
        series: [rgb(0x0072b2), rgb(0xe69f00), rgb(0x009e73), rgb(0xcc79a7), rgb(0x56b4e9), rgb(0xd55e00)],
        amounts: [rgb(0x56b8c4), rgb(0x2277bd), rgb(0x2a2a86)],
        utilisation: [rgb(0x86bfe0), rgb(0x2a7fbf), rgb(0xe8960c), rgb(0xb3122b)],
        less: rgb(0x2277bd),
        more: rgb(0xdb6a00),
        hazard: rgb(0x7b3294),
    };

    pub const DARK: Self = Self {
        paper: rgb(0x171c23),
        text: rgb(0xe4e9ef),
        weak_text: rgb(0x9aa6b3),
        grid: rgb(0x272f39),
        sea: rgb(0x10161e),
        land: rgb(0x212831),
        coast: rgb(0x33404e),
        border: rgb(0x434d59),
        node: rgb(0xe4e9ef),
        link: rgb(0x8b9bad),
        muted: rgb(0x566270),
        accent: rgb(0x5aa9f5),
        selection: rgb(0x9b4dca),
        good: rgb(0x3ecf9f),
        warning: rgb(0xf2b040),
        danger: rgb(0xff6470),
        series: [rgb(0x56b4e9), rgb(0xf0b030), rgb(0x2fc49a), rgb(0xe092bd), rgb(0xf0e442), rgb(0xf07f3c)],
        amounts: [rgb(0x3672c0), rgb(0x3fb6d3), rgb(0xc4f5d8)],
        utilisation: [rgb(0x3a6c9c), rgb(0x5ab4ee), rgb(0xffd05a), rgb(0xff5468)],
        less: rgb(0x5ab4ee),
        more: rgb(0xffa040),
        hazard: rgb(0xc98cf0),
    };

    pub fn of(dark: bool) -> &'static Self {
        if dark { &Self::DARK } else { &Self::LIGHT }
    }

    /// The colour of an amount, given as its share of the largest.
    pub fn amount(&self, share: f64) -> Colour {
        let [little, middling, much] = self.amounts;
        let position = 2.0 * share.clamp(0.0, 1.0) as f32;
        if position < 1.0 { little.towards(middling, position) } else { middling.towards(much, position - 1.0) }
    }
}
