//! Brings every layer's coordinates to the globe, or else all to one plane in km.

use super::layer::{Feature, Layer, Point};
use super::ofds;
use super::surface::{Chart, METRES_IN_KM, Surface, tidy};
use super::system::Projection;
use crate::formats::foreign::is_on_globe;
use crate::formats::{Error, Remarks};
use crate::scenario::TableId;
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// A layer whose features lie where the scenario will have them.
pub(super) struct Placed {
    pub layer: Layer,
    pub features: Vec<Feature>,
    pub chart: Chart,
    /// What each attribute is called on a node, and on a link.
    pub node_keys: Vec<Option<String>>,
    pub link_keys: Vec<Option<String>>,
}

pub(super) fn place(layers: Vec<Layer>, remarks: &mut Remarks) -> Result<(Vec<Placed>, Surface), Error> {
    let projections: Vec<_> = layers.iter().map(|layer| layer.system.projection()).collect();
    let projected = |at: &usize| projections[*at].as_ref().is_some_and(|it| it.chart != Chart::Degrees);
    let lender = (0..layers.len()).find(projected).map(|at| (layers[at].system.name(), at));
    let mut placed = Vec::new();
    for (mut layer, own) in layers.into_iter().zip(&projections) {
        let mut features = Arc::unwrap_or_clone(std::mem::take(&mut layer.features));
        let lent = lender.as_ref().and_then(|(name, at)| Some((&**name, projections[*at].as_ref()?)));
        let chart = Placer { layer: &layer, features: &mut features, remarks }.place(own.as_ref(), lent)?;
        layer.is_ofds |= ofds::is_followed_by(&layer);
        let [node_keys, link_keys] = [TableId::Nodes, TableId::Links].map(|table| layer.keys(table));
        placed.push(Placed { layer, features, chart, node_keys, link_keys });
    }
    let drawn = || placed.iter().filter(|it| it.features.iter().any(|feature| !feature.shapes.is_empty()));
    match (drawn().find(|it| it.chart == Chart::Plane), drawn().find(|it| it.chart != Chart::Plane)) {
        (Some(flat), Some(round)) => Err(Error::at(
            &flat.layer.source.label,
            format!(
                "has no known reference system, so it cannot be laid over \"{}\"; \
                 export it again with one, and keep any .prj file beside it",
                round.layer.name
            ),
        )),
        (flat, _) => {
            let surface = if flat.is_some() { Surface::Plane } else { Surface::Globe };
            Ok((placed, surface))
        }
    }
}

struct Placer<'a> {
    layer: &'a Layer,
    features: &'a mut [Feature],
    remarks: &'a mut Remarks,
}

impl Placer<'_> {
    /// `lent` is another layer's projection, with its name.
    fn place(&mut self, own: Option<&Projection>, lent: Option<(&str, &Projection)>) -> Result<Chart, Error> {
        let (system, name) = (&self.layer.system, self.layer.system.name());
        if system.is_drawing {
            return Ok(Chart::Plane);
        }
        if self.find(|_| true).is_none() {
            return Ok(Chart::Degrees);
        }
        let Some([x, y]) = self.find(|[lon, lat]| lon.abs() > 360.0 || lat.abs() > 90.0) else {
            return self.as_degrees(own);
        };
        let is_swapped = self.find(|[lat, lon]| !is_on_globe([lon, lat])).is_none()
            && self.find(|point| point.iter().any(|number| number.fract() != 0.0)).is_some();
        match (own.filter(|own| own.chart != Chart::Degrees), lent) {
            (Some(own), _) => self.project(own, &name),
            (None, _) if is_swapped => {
                self.warn(format!("{y} is no latitude, so positions were read as latitude first and longitude second"));
                self.move_all(|[lat, lon]| [lon, lat]);
                self.as_degrees(own)
            }
            (None, Some((name, lent))) if system.text.is_empty() => {
                self.warn(format!("names no reference system, so it was read in that of the other layers, {name}"));
                self.project(lent, name)
            }
            (None, _) => {
                let (unit, is_unknown) = (system.unit(), own.is_none() && !name.is_empty());
                let cause = match is_unknown {
                    true => format!("Relnet does not know the reference system \"{name}\""),
                    false => format!("[{x}, {y}] is no longitude and latitude"),
                };
                let read_as = if unit == 1.0 { "metres".into() } else { format!("units of {unit} m") };
                self.warn(format!(
                    "{cause}, so positions were read as {read_as} and became x and y in km, with no base map; \
                     for one, export the layer in WGS 84 (EPSG:4326)"
                ));
                self.move_all(|point| point.map(|number| number * unit / METRES_IN_KM));
                Ok(Chart::Plane)
            }
        }
    }

    fn as_degrees(&mut self, own: Option<&Projection>) -> Result<Chart, Error> {
        let name = self.layer.system.name();
        match own {
            Some(own) if own.is_plain => {}
            Some(own) if own.chart == Chart::Degrees => return self.project(own, &name),
            None if name.is_empty() => {}
            Some(_) => self.warn(format!("is said to be in {name}, but its positions fit degrees, and were read so")),
            None => self.warn(format!(
                "Relnet does not know the reference system \"{name}\"; the positions fit degrees, and were read so"
            )),
        }
        if let Some([lon, _]) = self.find(|point| !is_on_globe(point)) {
            self.warn(format!("longitudes beyond 180°, such as {lon}, were read as going on round the globe"));
            self.move_all(|point| if is_on_globe(point) { point } else { [tidy(point)[0], point[1]] });
        }
        Ok(Chart::Degrees)
    }

    fn project(&mut self, projection: &Projection, name: &str) -> Result<Chart, Error> {
        let stray = |feature: &mut Feature| {
            let mut moved = |point: &mut Point| projection.to_globe(*point).map(|at| *point = at).ok_or(*point);
            Some((feature.shapes.all_mut().try_for_each(&mut moved).err()?, feature.number))
        };
        // The library may panic on a damaged definition.
        let source = &self.layer.source;
        match catch_unwind(AssertUnwindSafe(|| self.features.par_iter_mut().find_map_first(stray))) {
            Ok(None) => {}
            Ok(Some(([x, y], number))) => {
                return Err(Error::at(
                    source.line(number),
                    format!("[{x}, {y}] lies outside the reference system {name}"),
                ));
            }
            Err(_) => return Err(Error::at(&source.label, format!("its reference system {name} is damaged"))),
        }
        if !projection.has_shift {
            self.warn(format!(
                "Relnet does not know the datum of {name}, so the network may lie some hundred metres off on the map"
            ));
        }
        Ok(projection.chart)
    }

    fn find(&self, is_wanted: impl Fn(Point) -> bool) -> Option<Point> {
        self.features.iter().flat_map(|feature| feature.shapes.all()).copied().find(|&point| is_wanted(point))
    }

    fn move_all(&mut self, to: impl Fn(Point) -> Point) {
        self.features.iter_mut().flat_map(|feature| feature.shapes.all_mut()).for_each(|point| *point = to(*point));
    }

    fn warn(&mut self, message: String) {
        self.remarks.warn(&self.layer.source.label, message);
    }
}
