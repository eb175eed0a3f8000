//! The application's icon, drawn from its SVG source.

use eframe::egui::IconData;
use resvg::{tiny_skia, usvg};

const SIDE: u32 = 256;

pub fn icon() -> IconData {
    let tree = usvg::Tree::from_str(
        include_str!("../../assets/icon/relnet.svg"),
        &usvg::Options::default(),
        &usvg::Resolvers::default(),
    );
    let (Ok(tree), Some(mut pixels)) = (tree, tiny_skia::Pixmap::new(SIDE, SIDE)) else { return IconData::default() };
    let scale = SIDE as f32 / tree.size().width();
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    let straight = pixels.pixels().iter().map(|pixel| pixel.demultiply());
    let rgba = straight.flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]).collect();
    IconData { rgba, width: SIDE, height: SIDE }
}

#[test]
fn the_icon_has_clear_corners_and_a_solid_middle() {
    let alpha = icon().rgba.into_iter().skip(3).step_by(4).collect::<Vec<_>>();
    assert_eq!((alpha[0], alpha[(SIDE * SIDE / 2 + SIDE / 2) as usize]), (0, 255));
}
