//! A figure as SVG.

use super::{Bars, Figure, Histogram, Line, Marks};
use crate::map::{Colour, FONT_FAMILY, Palette, escape, text_width};
use crate::text::shorten;

const MARGIN: f32 = 16.0;
const TEXT: f32 = 12.0;
const LONGEST_LABEL: usize = 22;

impl Figure {
    /// A whole SVG document of this width and height.
    pub fn svg(&self, palette: &Palette, size: [f32; 2]) -> String {
        let mut canvas = Canvas::new(self, palette, size);
        canvas.heading();
        canvas.axes();
        match &self.marks {
            Marks::Bars(bars) => canvas.bars(bars),
            Marks::Histogram(bins) => canvas.histogram(bins),
            Marks::Lines(lines) => lines.iter().enumerate().for_each(|(number, line)| canvas.line(number, line)),
        }
        let ([width, height], title) = (size, escape(&self.title));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" aria-label=\"{title}\" font-family=\"{FONT_FAMILY}\" font-size=\"{TEXT}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n{}\n</svg>\n",
            palette.paper,
            canvas.elements.join("\n")
        )
    }
}

struct Canvas<'a> {
    figure: &'a Figure,
    palette: &'a Palette,
    size: [f32; 2],
    extent: [[f64; 2]; 2],
    /// The left and right, and the bottom and top of the plotting area.
    area: [[f32; 2]; 2],
    y_ticks: Vec<(f64, String)>,
    /// Whether the bars' labels are too wide to lie flat.
    slanted: bool,
    elements: Vec<String>,
}

impl<'a> Canvas<'a> {
    fn new(figure: &'a Figure, palette: &'a Palette, size: [f32; 2]) -> Self {
        let extent = figure.extent();
        let ticks = figure.y.ticks(extent[1], f64::from(size[1] / 45.0));
        let y_ticks: Vec<_> = ticks.into_iter().map(|place| (place, figure.y.tick(figure.y.value(place)))).collect();
        let left = MARGIN + 28.0 + y_ticks.iter().map(|(_, text)| text_width(text, TEXT)).fold(0.0, f32::max);
        let labels = if let Marks::Bars(bars) = &figure.marks { &bars.labels[..] } else { &[] };
        let widest = labels.iter().map(|label| text_width(&shorten(label, LONGEST_LABEL), TEXT)).fold(0.0, f32::max);
        let slanted = (widest + 8.0) * labels.len() as f32 > size[0] - left - MARGIN;
        let reach = if slanted { widest * 0.71 } else { 0.0 };
        let area = [[left.max(reach), size[0] - MARGIN - 8.0], [size[1] - MARGIN - 38.0 - reach, MARGIN + 50.0]];
        Self { figure, palette, size, extent, area, y_ticks, slanted, elements: Vec::new() }
    }

    fn at(&self, place: [f64; 2]) -> [f32; 2] {
        [0, 1].map(|axis| {
            let ([least, most], [start, end]) = (self.extent[axis], self.area[axis]);
            start + (end - start) * ((place[axis] - least) / (most - least)).clamp(0.0, 1.0) as f32
        })
    }

    fn text(&mut self, [x, y]: [f32; 2], text: &str, colour: Colour, attributes: &str) {
        let text = escape(text);
        self.elements.push(format!("<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{colour}\" {attributes}>{text}</text>"));
    }

    fn label(&mut self, [x, y]: [f32; 2], text: &str, anchor: &str, turn: f32) {
        let turned = if turn == 0.0 { String::new() } else { format!(" transform=\"rotate({turn} {x:.1} {y:.1})\"") };
        self.text([x, y], text, self.palette.weak_text, &format!("text-anchor=\"{anchor}\"{turned}"));
    }

    fn stroke(&mut self, points: &[[f32; 2]], colour: Colour, attributes: &str) {
        let points: Vec<_> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        let points = points.join(" ");
        self.elements.push(format!("<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" {attributes}/>"));
    }

    fn block(&mut self, one: [f32; 2], other: [f32; 2], colour: Colour) {
        let (x, y) = (one[0].min(other[0]), one[1].min(other[1]));
        let (width, height) = ((one[0] - other[0]).abs(), (one[1] - other[1]).abs());
        if height > 0.0 {
            let place = format!("x=\"{x:.2}\" y=\"{y:.1}\" width=\"{width:.2}\" height=\"{height:.1}\"");
            self.elements.push(format!("<rect {place} fill=\"{colour}\"/>"));
        }
    }

    fn heading(&mut self) {
        let (figure, palette) = (self.figure, self.palette);
        let title = shorten(&figure.title, (self.size[0] / 9.0) as usize);
        self.text([MARGIN, MARGIN + 12.0], &title, palette.text, "font-size=\"15\" font-weight=\"600\"");
        let (mut x, mut y) = (MARGIN, MARGIN + 34.0);
        let has_lines = matches!(figure.marks, Marks::Lines(_));
        let indent = if has_lines { 36.0 } else { 15.0 };
        for (number, (name, colour)) in figure.legend(palette).into_iter().enumerate() {
            let name = shorten(&name, 48);
            if x > MARGIN && x + indent + text_width(&name, TEXT) > self.size[0] - MARGIN {
                (x, y) = (MARGIN, y + 18.0);
                self.area[1][1] += 18.0;
            }
            match has_lines {
                true => self.marked_line(number, &[[x, y - 4.0], [x + 26.0, y - 4.0]], 1),
                false => self.block([x, y - 9.0], [x + 10.0, y + 1.0], colour),
            }
            self.label([x + indent, y], &name, "start", 0.0);
            x += indent + 17.0 + text_width(&name, TEXT);
        }
    }

    fn axes(&mut self) {
        let (figure, [[left, right], [bottom, top]]) = (self.figure, self.area);
        for (place, text) in std::mem::take(&mut self.y_ticks) {
            let [_, y] = self.at([0.0, place]);
            self.stroke(&[[left, y], [right, y]], self.palette.grid, "");
            self.label([left - 8.0, y + 4.0], &text, "end", 0.0);
        }
        if !matches!(figure.marks, Marks::Bars(_)) {
            let (ticks, is_whole) =
                (figure.x.ticks(self.extent[0], f64::from((right - left) / 80.0)), figure.is_whole_across());
            for place in ticks.into_iter().filter(|place| !is_whole || (place - place.round()).abs() < 1e-9) {
                let [x, _] = self.at([place, 0.0]);
                self.stroke(&[[x, bottom], [x, bottom + 4.0]], self.palette.muted, "");
                self.label([x, bottom + 18.0], &figure.x.tick(figure.x.value(place)), "middle", 0.0);
            }
        }
        self.stroke(&[[left, bottom], [right, bottom]], self.palette.muted, "");
        self.label([(left + right) / 2.0, self.size[1] - MARGIN], &shorten(&figure.x.heading(), 60), "middle", 0.0);
        self.label([MARGIN + 9.0, (top + bottom) / 2.0], &shorten(&figure.y.heading(), 40), "middle", -90.0);
    }

    fn bars(&mut self, bars: &Bars) {
        let [[left, right], [bottom, _]] = self.area;
        let every = if self.slanted { (bars.labels.len() as f32 * 17.0 / (right - left)).ceil().max(1.0) } else { 1.0 };
        for (bar, label) in bars.labels.iter().enumerate() {
            let middle = bar as f64;
            for series in 0..bars.series.len() {
                let (base, colour) = (bars.base(series, bar), bars.colour(series, self.palette));
                let top = base + bars.value(series, bar);
                self.block(self.at([middle - 0.38, base]), self.at([middle + 0.38, top]), colour);
            }
            let ([x, _], label) = (self.at([middle, 0.0]), shorten(label, LONGEST_LABEL));
            match self.slanted {
                false => self.label([x, bottom + 18.0], &label, "middle", 0.0),
                true if bar.is_multiple_of(every as usize) => {
                    self.label([x + 4.0, bottom + 12.0], &label, "end", -45.0)
                }
                true => {}
            }
        }
    }

    fn histogram(&mut self, bins: &Histogram) {
        for (bin, &height) in bins.heights.iter().enumerate() {
            let side = |share: f64| bins.start + (bin as f64 + share) * bins.width;
            self.block(self.at([side(0.04), 0.0]), self.at([side(0.96), height]), self.palette.series[0]);
        }
        let ([x, _], [bottom, top]) = (self.at([bins.mean, 0.0]), self.area[1]);
        self.stroke(&[[x, bottom], [x, top]], self.palette.series[1], "stroke-width=\"2\" stroke-dasharray=\"6 4\"");
    }

    fn line(&mut self, number: usize, line: &Line) {
        let points: Vec<_> = line.course(self.figure).into_iter().map(|place| self.at(place)).collect();
        self.marked_line(number, &points, if line.steps { points.len().saturating_sub(1) } else { 0 });
    }

    fn marked_line(&mut self, number: usize, points: &[[f32; 2]], first_marked: usize) {
        let colour = Line::colour(number, self.palette);
        let lengths: Vec<_> = Line::dashes(number).iter().flatten().map(f32::to_string).collect();
        let dashes =
            if lengths.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{}\"", lengths.join(" ")) };
        self.stroke(points, colour, &format!("stroke-width=\"2\" stroke-linejoin=\"round\"{dashes}"));
        for [x, y] in &points[first_marked..] {
            let corners: Vec<_> = Line::mark(number).map(|to| format!("{:.1},{:.1}", x + to[0], y + to[1])).collect();
            self.elements.push(format!("<polygon points=\"{}\" fill=\"{colour}\"/>", corners.join(" ")));
        }
    }
}
