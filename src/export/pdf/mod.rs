//! The report, a comparison, the map or a plot as PDF. Each page is set as an SVG, and drawn from that with its text kept as text.

mod pages;
mod ruler;
mod strips;
mod tables;
#[cfg(test)]
mod tests;
mod vectors;

use super::picture::{self, Fonts};
use super::{Request, Study, Warnings};
use crate::report::paper::Paper;
use krilla::Document;
use krilla::metadata::{DateTime, Metadata};
use krilla::page::PageSettings;
use std::io::{self, Write};
use vectors::Painter;

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let (mut document, fonts, painter) = (Document::new(), Fonts::default(), Painter::new());
    let metadata = Metadata::new().creator("Relnet".into()).language("en-GB".into());
    let comparison = request.study.and_then(Study::comparison);
    let pages = if comparison.is_none() && (request.figure.is_some() || request.is_map_alone) {
        document.set_metadata(metadata);
        vec![picture::svg(request, warnings)]
    } else {
        let paper = comparison.map_or_else(|| request.report().paper(), |it| it.paper(request.author));
        document.set_metadata(credited(metadata, &paper));
        pages::of(&paper)
    };
    for svg in pages {
        let tree = fonts.parse(&svg)?;
        let settings = PageSettings::from_wh(tree.size().width(), tree.size().height());
        let mut page = document.start_page_with(settings.ok_or_else(|| io::Error::other("the picture has no size"))?);
        painter.group(&mut page.surface(), tree.root());
    }
    warnings.extend(fonts.lack("an SVG or the HTML report shows them"));
    out.write_all(
        &document.finish().map_err(|error| io::Error::other(format!("the PDF could not be made: {error:?}")))?,
    )
}

fn credited(metadata: Metadata, paper: &Paper) -> Metadata {
    let day = DateTime::new(paper.date.year).month(paper.date.month).day(paper.date.day);
    metadata.title(paper.title.clone()).authors(Vec::from_iter(paper.author.map(String::from))).creation_date(day)
}
