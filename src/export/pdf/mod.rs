//! The report, a comparison, the map or a plot as PDF. Each page is set as an SVG, and drawn from that with its text kept as text.

mod pages;
mod ruler;
mod strips;
mod tables;
#[cfg(test)]
mod tests;
mod vectors;

use super::fonts::Fonts;
use super::{Request, Study, Warnings, picture};
use crate::report::paper::Paper;
use crate::text::fonts::{Finder, SYSTEM};
use krilla::Document;
use krilla::metadata::{DateTime, Metadata};
use krilla::page::PageSettings;
use std::io::{self, Write};
use vectors::Painter;

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    out.write_all(&pdf(request, &SYSTEM, warnings)?)
}

/// A damaged font may show its fault only when it is embedded, and must not cost the whole report.
fn pdf(request: &Request, finder: &Finder, warnings: &mut Warnings) -> io::Result<Vec<u8>> {
    let earlier = warnings.len();
    set(request, finder, warnings).or_else(|_| {
        warnings.truncate(earlier);
        set(request, &Finder::among(fontdb::Database::new()), warnings)
    })
}

fn set(request: &Request, finder: &Finder, warnings: &mut Warnings) -> io::Result<Vec<u8>> {
    let (mut document, fonts) = (Document::new(), Fonts::new(finder));
    let mut painter = Painter::new(&fonts);
    let metadata = Metadata::new().creator("Relnet".into()).language("en-GB".into());
    let comparison = request.study.and_then(Study::comparison);
    let pages = if comparison.is_none() && (request.figure.is_some() || request.is_map_alone) {
        document.set_metadata(metadata);
        vec![picture::svg(request, warnings)]
    } else {
        let paper = comparison.map_or_else(|| request.report().paper(), |it| it.paper(request.author));
        document.set_metadata(credited(metadata, &paper));
        pages::of(&paper, finder)
    };
    for svg in pages {
        let tree = fonts.parse(&svg)?;
        let settings = PageSettings::from_wh(tree.size().width(), tree.size().height());
        let mut page = document.start_page_with(settings.ok_or_else(|| io::Error::other("the picture has no size"))?);
        painter.group(&mut page.surface(), tree.root());
    }
    if painter.has_failed() {
        return Err(io::Error::other("the PDF could not be made: a font cannot be read"));
    }
    warnings.extend(fonts.lack("install one, or export an SVG or the HTML report"));
    document.finish().map_err(|error| io::Error::other(format!("the PDF could not be made: {error:?}")))
}

fn credited(metadata: Metadata, paper: &Paper) -> Metadata {
    let day = DateTime::new(paper.date.year).month(paper.date.month).day(paper.date.day);
    metadata.title(paper.title.clone()).authors(Vec::from_iter(paper.author.map(String::from))).creation_date(day)
}
