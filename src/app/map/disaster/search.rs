//! The search for the worst places as a task, and the shading that it makes for the map.

use crate::app::map::screen::{Screen, ink, rect};
use crate::app::map::stage::Stage;
use crate::app::runs::planned;
use crate::app::task::{Task, finished};
use crate::app::workspace::Workspace;
use crate::map::{Palette, Raster, Shades, Viewport};
use crate::models::words::sentence;
use crate::models::{self, Counting, DisasterSurvey, Toll};
use crate::plan::Plan;
use crate::scenario::{Disc, Failure, Name, Scenario, Terrain};
use crate::text::shorten;
use eframe::egui::{self, Color32, ColorImage, Context, Shape, TextureHandle, TextureOptions, pos2};
use kurbo::{Point, Rect};
use std::sync::{Arc, Mutex};

/// A search starts once its question has stood for so many seconds, so that a drag starts only one.
const PAUSE: f64 = 0.2;

pub struct Search {
    /// The question: the scenario's revision, the radius, and the plan that is counted in.
    scenario: u64,
    radius: f64,
    plan: Option<Arc<Plan>>,
    /// The time at which it is to start, until it has.
    due: Option<f64>,
    task: Option<Task<Option<Findings>>>,
    /// The newest findings of the task, until they are taken.
    news: Arc<Mutex<Option<Findings>>>,
    findings: Option<Findings>,
    failure: Option<String>,
}

pub struct Findings {
    pub survey: DisasterSurvey,
    /// How many disasters are not worked out.
    pub open: usize,
    /// These two are in the order of [`Counting::BOTH`].
    places: [Vec<Place>; 2],
    shadings: Option<[Shading; 2]>,
}

pub struct Place {
    /// Says what it destroys.
    pub name: Name,
    pub near: Name,
    pub disc: Disc,
    pub toll: Toll,
}

/// White of each cell's opacity, which the theme tints.
struct Shading {
    texture: TextureHandle,
    /// In the world.
    area: Rect,
    shades: Shades,
}

fn counted_plan(workspace: &Workspace) -> Option<&Arc<Plan>> {
    workspace.counted_additions().and(workspace.plan())
}

impl Search {
    pub fn new(context: &Context, workspace: &Workspace, radius: f64) -> Self {
        Self {
            scenario: workspace.revisions().scenario,
            radius,
            plan: counted_plan(workspace).cloned(),
            due: Some(context.input(|input| input.time) + PAUSE),
            task: None,
            news: Arc::default(),
            findings: None,
            failure: None,
        }
    }

    pub fn answers(&self, workspace: &Workspace, radius: f64) -> bool {
        let is_same_plan = self.plan.as_ref().map(Arc::as_ptr) == counted_plan(workspace).map(Arc::as_ptr);
        is_same_plan && self.scenario == workspace.revisions().scenario && self.radius == radius
    }

    pub fn tend(&mut self, context: &Context, stage: &Stage) {
        let now = context.input(|input| input.time);
        if self.due.take_if(|due| *due <= now).is_some() {
            self.task = Some(self.start(context, stage));
        }
        if let Some(due) = self.due {
            context.request_repaint_after_secs((due - now) as f32);
        }
        let outcome = finished(&mut self.task);
        let news = self.news.lock().ok().and_then(|mut news| news.take());
        match outcome {
            Some(Err(failure)) => (self.findings, self.failure) = (None, Some(sentence(&failure))),
            Some(Ok(findings)) => self.findings = findings,
            None => self.findings = news.or(self.findings.take()),
        }
    }

    /// Gives no findings if it is stopped before it has any.
    fn start(&self, context: &Context, stage: &Stage) -> Task<Option<Findings>> {
        let (snapshot, radius) = (stage.workspace.snapshot(), self.radius);
        let added = stage.workspace.counted_additions().map(<[f64]>::to_vec);
        let (projection, bounds) = (stage.view.projection, stage.geometry.bounds());
        let (plan, news, window) = (self.plan.clone(), self.news.clone(), context.clone());
        Task::spawn(context, move |stop| {
            let scenario = snapshot.into_scenario();
            let terrain = Terrain::new(&scenario);
            let disasters = terrain.disasters(radius)?;
            let raster = bounds.and_then(|bounds| Raster::new(&terrain, &disasters, projection, bounds, stop));
            let present = |survey| Findings::new(&window, &scenario, &disasters, raster.as_ref(), survey);
            let tell = |survey| {
                let findings = present(survey);
                if let Ok(mut news) = news.lock() {
                    *news = Some(findings);
                }
                window.request_repaint();
            };
            let planned = planned(&scenario, added.as_deref(), plan.as_deref());
            match models::survey_disasters(&scenario, planned, &disasters, stop, &tell) {
                Ok(survey) => Ok(Some(present(survey))),
                Err(_) if stop.is_due() => Ok(None),
                Err(error) => Err(error.to_string()),
            }
        })
    }

    pub fn is_running(&self) -> bool {
        self.due.is_some() || self.task.is_some()
    }

    pub fn stop(&mut self) {
        self.due = None;
        self.task.iter().for_each(Task::stop);
    }

    pub fn findings(&self) -> Option<&Findings> {
        self.findings.as_ref()
    }

    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    fn shading(&self, counting: Counting) -> Option<&Shading> {
        Some(&self.findings.as_ref()?.shadings.as_ref()?[counting as usize])
    }

    pub fn shade(&self, screen: &mut Screen, view: &Viewport, counting: Counting, palette: &Palette) {
        let Some(Shading { texture, area, .. }) = self.shading(counting) else { return };
        // At a deep zoom its far corners are beyond single precision.
        let seen = area.intersect(view.visible());
        let corners = [seen.origin(), Point::new(seen.x1, seen.y1)];
        let [from, to] =
            corners.map(|it| pos2(((it.x - area.x0) / area.width()) as f32, ((it.y - area.y0) / area.height()) as f32));
        let frame = rect(Rect::from_points(view.screen(corners[0]), view.screen(corners[1])));
        screen.add(Shape::image(texture.id(), frame, egui::Rect::from_min_max(from, to), ink(palette.hazard)));
    }

    /// The title of the shading, and its classes. `None` while nothing is shaded.
    pub fn key(&self, stage: &Stage, counting: Counting) -> Option<(String, &Shades)> {
        let shades = Some(&self.shading(counting)?.shades).filter(|shades| shades.limits().len() > 1)?;
        let settings = &stage.scenario.settings;
        let (what, units) = match (settings.model.rules().only_connects, counting) {
            (true, Counting::All) => ("Terminals", ""),
            (true, Counting::Savable) => ("Other terminals", ""),
            (false, Counting::All) => ("Traffic", &*settings.units),
            (false, Counting::Savable) => ("Other traffic", &*settings.units),
        };
        let bound = match self.findings.as_ref()? {
            findings if findings.open == 0 => "",
            findings if findings.survey.is_rerouted => ", at most",
            _ => ", at least",
        };
        let units = if units.is_empty() { String::new() } else { format!(" ({})", shorten(units, 16)) };
        Some((format!("{what} lost if centred here{bound}{units}"), shades))
    }
}

impl Findings {
    fn new(
        context: &Context,
        scenario: &Scenario,
        disasters: &[Failure],
        raster: Option<&Raster>,
        survey: DisasterSurvey,
    ) -> Self {
        let place = |&at: &usize| {
            let disc = disasters[at].disc?;
            let near = models::nearest_node(scenario, disc.centre)?.clone();
            Some(Place { name: disasters[at].name.clone(), near, disc, toll: survey.tolls[at] })
        };
        let shading = |raster: &Raster, counting| {
            let bound = if survey.is_rerouted { Toll::at_most } else { Toll::at_least };
            let losses = survey.tolls.iter().map(|&toll| bound(toll, counting));
            let shades = Shades::up_to(losses.clone().fold(0.0, f64::max));
            let colours = Vec::from_iter(losses.map(|loss| Color32::WHITE.gamma_multiply(shades.opacity(loss))));
            let pixels = ColorImage::new(raster.size, raster.filled(&colours, Color32::TRANSPARENT));
            Shading {
                texture: context.load_texture("losses", pixels, TextureOptions::LINEAR),
                area: raster.area,
                shades,
            }
        };
        Self {
            open: survey.open(),
            places: Counting::BOTH.map(|counting| survey.worst(counting).places.iter().filter_map(place).collect()),
            shadings: raster.map(|raster| Counting::BOTH.map(|counting| shading(raster, counting))),
            survey,
        }
    }

    pub fn places(&self, counting: Counting) -> &[Place] {
        &self.places[counting as usize]
    }

    pub fn is_shaded(&self) -> bool {
        self.shadings.is_some()
    }
}
