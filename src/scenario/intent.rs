//! The model that a scenario's tables call for, where it names none.

use super::{Ends, Model, Place, Scenario, TableId, Unused};

/// Of two that fit equally well, the earlier asks the plainer question.
const RIVALS: [Model; 8] = [
    Model::Transport,
    Model::Modernise,
    Model::Topology,
    Model::Stochastic,
    Model::Freight,
    Model::Location,
    Model::Placement,
    Model::Allocation,
];

/// How badly a model suits the tables. The first field that differs decides.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    unread_tables: usize,
    is_wanting: bool,
    unused: usize,
}

impl Scenario {
    /// Takes another model than the default if that would have nothing to plan, or if the tables plainly belong to
    /// another. Returns what the chosen one reads and the default does not, or nothing if the default stays.
    pub fn choose_model(&mut self) -> Vec<&'static str> {
        let default = Model::default();
        let idle = self.under(default, Self::unused);
        let has_traffic = self.under(default, |it| it.nothing_to_plan().is_none());
        let is_priced = self.prices_capacity();
        let (settings, ends) = (&self.settings, Ends::new(self));
        let serves_groups = self.demands.iter().any(|demand| ends.is_group(&demand.from) || ends.is_group(&demand.to));
        let means_default =
            settings.modular || settings.build || settings.flow_costs || settings.routes_by_metrics() || serves_groups;
        let mut best: Option<(Misfit, Model, Vec<&'static str>)> = None;
        for model in RIVALS {
            let gained = self.under(model, |it| it.own_figures(&idle));
            if gained.is_empty() {
                continue;
            }
            let misfit = self.under(model, Self::misfit);
            let tables = gained.iter().filter(|name| TableId::ALL.iter().any(|it| it.spec().name == **name)).count();
            let is_plain = match (has_traffic, misfit.is_wanting) {
                (false, false) => true,
                (false, true) => tables > 0,
                (true, _) if means_default || !TableId::Demands.spec().used_by.includes(model) => false,
                // Whoever priced capacity does not mean a model that cannot buy any.
                (true, _) if is_priced && !matches!(model, Model::Stochastic | Model::Freight) => false,
                (true, true) => tables > 1,
                (true, false) => tables > 0 || (!is_priced && gained.contains(&"build_cost")),
            };
            if is_plain && best.as_ref().is_none_or(|best| misfit < best.0) {
                best = Some((misfit, model, gained));
            }
        }
        let Some((_, model, gained)) = best else { return Vec::new() };
        self.settings.model = model;
        gained
    }

    /// Whether any capacity has a price: by the unit, by the module or in the catalogue.
    pub fn prices_capacity(&self) -> bool {
        let has_modules = !self.modules.is_empty() || !self.equipment.is_empty();
        has_modules || self.links.iter().any(|link| link.capacity_cost.is_some())
    }

    fn under<T>(&mut self, model: Model, look: impl FnOnce(&Self) -> T) -> T {
        let chosen = std::mem::replace(&mut self.settings.model, model);
        let seen = look(self);
        self.settings.model = chosen;
        seen
    }

    /// The tables that the model reads and the default never does, and the columns that make a link a candidate or a
    /// node a terminal. Other columns, such as a flow cost, are too common to say which question is meant.
    fn own_figures(&self, idle_by_default: &[Unused]) -> Vec<&'static str> {
        let model = self.settings.model;
        let own = |unused: &Unused| match unused.place {
            _ if !unused.place.used_by().includes(model) => None,
            Place::Table(table) if !table.spec().used_by.includes(Model::default()) => Some(table.spec().name),
            Place::Cell { table: TableId::Links, column: column @ "build_cost", .. } => Some(column),
            Place::Cell { table: TableId::Nodes, column: column @ "terminal", .. } => Some(column),
            _ => None,
        };
        idle_by_default.iter().filter_map(own).collect()
    }

    fn misfit(&self) -> Misfit {
        let model = self.settings.model;
        let is_read = |table: TableId| match (model, table) {
            (Model::Modernise, TableId::Equipment) => self.has_pipes(),
            _ => table.spec().used_by.includes(model),
        };
        let is_unread = |table: &&TableId| !is_read(**table) && !self.table(**table).is_empty();
        let lacks_own = match model {
            Model::Stochastic => self.futures.is_empty(),
            Model::Modernise => {
                self.options.is_empty() && !self.has_pipes() && self.links.iter().all(|link| link.capacity == 0.0)
            }
            _ => self.needs().iter().any(|need| !need.is_met),
        };
        Misfit {
            unread_tables: TableId::ALL.iter().filter(is_unread).count(),
            is_wanting: lacks_own || self.nothing_to_plan().is_some(),
            unused: self.unused().len(),
        }
    }
}
