//! The window's colours, type and spacing.

use super::action::Tone;
use super::scripts::Scripts;
use crate::text::fonts::{BOLD, REGULAR, SYSTEM};
use eframe::egui::{self, Color32, CornerRadius, FontFamily, FontId, Shadow, Stroke, TextStyle, Theme, Ui, vec2};

pub const RADIUS: u8 = 6;
const STRONG: &str = "strong";

#[derive(Clone, Copy)]
pub struct Colours {
    pub panel: Color32,
    /// Cards, fields and menus.
    pub surface: Color32,
    /// Buttons at rest.
    pub control: Color32,
    pub hover: Color32,
    pub border: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    /// Behind what is selected.
    pub accent_soft: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub bad: Color32,
    /// Behind a notice that something needs attention.
    pub warning_soft: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Colours = Colours {
    panel: rgb(0xf7f8fa),
    surface: rgb(0xffffff),
    control: rgb(0xebeef2),
    hover: rgb(0xdfe4ea),
    border: rgb(0xd9dee5),
    text: rgb(0x1c2530),
    weak: rgb(0x5d6977),
    accent: rgb(0x1763c6),
    on_accent: rgb(0xffffff),
    accent_soft: rgb(0xd9e8fc),
    good: rgb(0x13795b),
    warning: rgb(0x9a5b00),
    bad: rgb(0xc0352b),
    warning_soft: rgb(0xfdf3dc),
};

const DARK: Colours = Colours {
    panel: rgb(0x1a1f26),
    surface: rgb(0x222831),
    control: rgb(0x2c343f),
    hover: rgb(0x38424f),
    border: rgb(0x343d49),
    text: rgb(0xe3e8ee),
    weak: rgb(0x9aa6b5),
    accent: rgb(0x6cabf7),
    on_accent: rgb(0x0d1a2b),
    accent_soft: rgb(0x243d5e),
    good: rgb(0x56c9a1),
    warning: rgb(0xeab353),
    bad: rgb(0xf4867c),
    warning_soft: rgb(0x38301f),
};

pub fn colours(ui: &Ui) -> Colours {
    if ui.visuals().dark_mode { DARK } else { LIGHT }
}

impl Colours {
    pub fn of(self, tone: Tone) -> Color32 {
        match tone {
            Tone::Info => self.accent,
            Tone::Success => self.good,
            Tone::Warning => self.warning,
            Tone::Error => self.bad,
        }
    }
}

/// Call it before the first frame, since headings need a font that only the next frame would load.
pub fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    context.add_plugin(Scripts::new(&SYSTEM));
    context.options_mut(|options| options.fallback_theme = Theme::Light);
    for (theme, colours) in [(Theme::Light, LIGHT), (Theme::Dark, DARK)] {
        context.style_mut_of(theme, |style| {
            set_sizes(style);
            set_colours(&mut style.visuals, colours);
        });
    }
}

pub fn families() -> [FontFamily; 3] {
    [FontFamily::Proportional, FontFamily::Name(STRONG.into()), FontFamily::Monospace]
}

fn fonts() -> egui::FontDefinitions {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    let mut add = |name: &str, bytes: &'static [u8]| {
        fonts.font_data.insert(name.into(), egui::FontData::from_static(bytes).into());
        name.to_owned()
    };
    let regular = add("regular", REGULAR.bytes);
    let strong = add(STRONG, BOLD.bytes);
    let icons = add("icons", egui_phosphor::Variant::Regular.font_bytes());
    for (family, first) in [(FontFamily::Proportional, regular), (FontFamily::Name(STRONG.into()), strong)] {
        fonts.families.insert(family, [&[first, icons.clone()], &fallbacks[..]].concat());
    }
    fonts
}

fn set_sizes(style: &mut egui::Style) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(11.5)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, FontId::new(17.0, FontFamily::Name(STRONG.into()))),
        (TextStyle::Monospace, FontId::new(12.0, FontFamily::Monospace)),
    ]
    .into();
    style.spacing.item_spacing = vec2(6.0, 6.0);
    style.spacing.button_padding = vec2(8.0, 4.0);
    style.spacing.interact_size.y = 24.0;
    style.spacing.icon_spacing = 7.0;
    style.spacing.window_margin = 14.into();
    style.spacing.tooltip_width = 340.0;
    style.spacing.combo_height = 360.0;
    style.interaction.selectable_labels = false;
}

fn set_colours(visuals: &mut egui::Visuals, colours: Colours) {
    let border = Stroke::new(1.0, colours.border);
    let shade = Color32::from_black_alpha(if visuals.dark_mode { 90 } else { 28 });
    visuals.panel_fill = colours.panel;
    visuals.window_fill = colours.surface;
    visuals.extreme_bg_color = colours.surface;
    visuals.faint_bg_color = colours.panel.lerp_to_gamma(colours.control, 0.5);
    visuals.code_bg_color = colours.control;
    visuals.weak_text_color = Some(colours.weak);
    visuals.hyperlink_color = colours.accent;
    visuals.warn_fg_color = colours.warning;
    visuals.error_fg_color = colours.bad;
    visuals.selection.bg_fill = colours.accent_soft;
    visuals.selection.stroke = Stroke::new(1.0, colours.accent);
    visuals.window_stroke = border;
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.window_shadow = Shadow { offset: [0, 8], blur: 28, spread: 0, color: shade };
    visuals.popup_shadow = Shadow { offset: [0, 3], blur: 12, spread: 0, color: shade };
    visuals.window_highlight_topmost = false;
    visuals.indent_has_left_vline = false;
    // A blinking cursor would repaint an idle window.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, outline) in [
        (&mut widgets.noninteractive, colours.panel, colours.border),
        (&mut widgets.inactive, colours.control, colours.border.lerp_to_gamma(colours.weak, 0.15)),
        (&mut widgets.hovered, colours.hover, colours.weak.gamma_multiply(0.6)),
        (&mut widgets.active, colours.accent_soft, colours.accent),
        (&mut widgets.open, colours.hover, colours.border),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::new(1.0, outline);
        widget.fg_stroke = Stroke::new(1.2, colours.text);
        widget.corner_radius = CornerRadius::same(RADIUS - 2);
        widget.expansion = 0.0;
    }
}
