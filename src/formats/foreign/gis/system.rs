//! The reference system of a layer's coordinates.

/// As the file states it, if it does.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    /// Its number with the EPSG or with Esri.
    pub code: Option<u32>,
    /// Its name, or its definition.
    pub text: String,
    /// Relnet's own x and y, which are kept as they are.
    pub is_drawing: bool,
}

impl System {
    /// From a definition, or from a name such as `EPSG:25832` or `urn:ogc:def:crs:EPSG::25832`.
    pub fn stated(text: &str) -> Self {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\0' | '\u{feff}'));
        let code = text.rsplit([':', '/', '#', '=']).next().filter(|_| !text.starts_with('+'));
        Self { code: code.and_then(|code| code.parse().ok()), text: text.into(), is_drawing: false }
    }
}
