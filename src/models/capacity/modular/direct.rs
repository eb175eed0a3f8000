//! The extensive form with modules: the method `direct`.

use super::layout::Layout;
use super::{BestPurchase, Market};
use crate::models::Halt;
use crate::models::capacity::catalogue::Catalogue;
use crate::models::mip::{self, Ending, Options};
use crate::models::network::AssetSlice;
use crate::models::room::Room;
use crate::models::sizing::Instance;
use crate::models::sizing::direct::{ExtensiveForm, Units};
use crate::optim::{SearchNews, largest_ordinary, scale_of};

/// Tighter than usual, so that a sliver of a module does not pass for none.
pub const INTEGER_TOLERANCE: f64 = 1e-8;
/// The most that an ordinary module may cost in the program.
const DEAREST_MODULE: f64 = 1e10;

pub struct WithModules<'a> {
    pub form: ExtensiveForm<'a>,
    layout: Layout<'a>,
}

impl<'a> WithModules<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        catalogues: &'a AssetSlice<Catalogue>,
        units: Units,
        room: &Room,
    ) -> Result<Self, Halt> {
        let mut form = ExtensiveForm::new(instance, units, room)?;
        let layout = Layout::new(instance, catalogues, units, &mut form.program);
        for link in catalogues.keys() {
            let most = instance.useful_most[link] / units.volume;
            form.program.variables[link.index()].cost = 0.0;
            form.program.variables[link.index()].upper = most;
            form.program.row(layout.supply_row(link, link.index(), units.volume, most));
        }
        Ok(Self { form, layout })
    }
}

/// A vast module is all but free by the unit, and in such units the price of a whole one would be beyond the solver.
pub fn suiting_units(instance: &Instance<'_>, catalogues: &AssetSlice<Catalogue>) -> Units {
    let units = Units::suiting(instance);
    let prices = catalogues.iter().flat_map(|it| it.sizes.iter().map(|size| size.price).chain([it.set_up]));
    let least_price = scale_of(largest_ordinary(prices) / units.volume / DEAREST_MODULE);
    let has_prices = catalogues.iter().any(|it| it.sizes.iter().any(|size| size.price > 0.0));
    Units { price: if has_prices { units.price.max(least_price) } else { units.price }, ..units }
}

pub(super) fn solve(market: Market<'_>, best: &mut BestPurchase<'_, '_>) -> Result<(), Halt> {
    let Market { instance, catalogues } = market;
    let stop = &best.stop().clone();
    let WithModules { mut form, layout } =
        WithModules::new(instance, catalogues, suiting_units(instance, catalogues), &Room::to_solve(stop))?;
    // Where traffic is a hair above whole modules, the presolver can cut the optimum off and so prove too much.
    let options = Options { presolve: false, integer_tolerance: Some(INTEGER_TOLERANCE), ..form.options(best.monitor) };
    let ending = mip::solve(std::mem::take(&mut form.program), options, stop, |news| match news {
        SearchNews::Bound(bound) => _ = best.monitor.raise_bound(bound),
        SearchNews::Solution(values) => market.offer(layout.widest_mixes(instance, &values), form.read(&values), best),
    })?;
    if matches!(ending, Ending::Infeasible) {
        let reason = "no choice of modules fits the limits under Max added; raise them, or offer smaller modules";
        return Err(Halt::Failed(reason.into()));
    }
    best.monitor.stalled();
    Ok(())
}
