//! The one safe wrapper over HiGHS, and the only place where `unsafe` is allowed.
#![allow(unsafe_code)]

#[cfg(all(windows, target_env = "gnu"))]
mod mingw;
#[cfg(unix)]
pub(super) mod process;

use super::packed::{PackedProgram, PackedRows, count};
use super::{Constraint, Outcome, Program, SearchNews, Size, Solution, SolverError, Stop, Variable};
use highs_sys as sys;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{NonNull, null, null_mut};
use sys::HighsInt;

const SIMPLEX_INTERRUPT: c_int = 1;
const INTERIOR_INTERRUPT: c_int = 2;
const IMPROVING_SOLUTION: c_int = 4;
const SEARCH_INTERRUPT: c_int = 6;
/// A value of a variable's integrality.
const INTEGER: HighsInt = 1;
/// `kHighsMaximumStringLength`.
#[cfg(unix)]
const LONGEST_WORD: usize = 512;

/// How far rows and reduced costs may be off after [`Highs::tighten`]: a hundredth of what the check of a plan allows.
const TIGHT: f64 = 1e-9;
/// The least coefficient that HiGHS can be asked to keep.
const LEAST_COEFFICIENT: f64 = 1e-12;

/// HiGHS reports most failures to allocate as plain errors. One counts as such if memory would not hold this many
/// times the usual need.
const MOST_OVER_USUAL_MEMORY: f64 = 5.0;
pub(super) const OUT_OF_MEMORY: &str =
    "it ran out of memory; choose the automatic method, or make the scenario smaller";

pub enum Setting<'a> {
    Flag(bool),
    Integer(i32),
    Number(f64),
    Word(&'a CStr),
}

/// Values of `simplex_strategy`.
impl Setting<'_> {
    pub const DUAL_SIMPLEX: Self = Self::Integer(1);
    pub const PRIMAL_SIMPLEX: Self = Self::Integer(4);
}

/// A program held in HiGHS, which keeps its basis between changes. No program may be unbounded.
pub struct Highs {
    handle: NonNull<c_void>,
    has_integers: bool,
    /// Whether the last solve found an optimum, and nothing has changed since.
    is_optimal: bool,
    #[cfg_attr(not(unix), expect(dead_code))]
    has_taken_a_basis: bool,
    /// The solution that each search starts from.
    suggestion: Option<Vec<f64>>,
    /// The true cost that counts as one in the objective which HiGHS holds.
    cost_unit: f64,
    /// False where the model keeps its costs within range by itself.
    pub needs_a_ceiling: bool,
}

// SAFETY: the handle is owned by this value alone, and HiGHS ties no instance to the thread that made it.
unsafe impl Send for Highs {}

impl Drop for Highs {
    fn drop(&mut self) {
        // SAFETY: the handle came from `Highs_create` and is not used again.
        unsafe { sys::Highs_destroy(self.raw()) }
    }
}

fn checked(status: HighsInt, doing: &str) -> Result<(), SolverError> {
    if status == sys::STATUS_ERROR { Err(SolverError::Numerical(format!("it could not {doing}"))) } else { Ok(()) }
}

impl Highs {
    pub fn new(program: &Program) -> Result<Self, SolverError> {
        Ok(Self::unless_stopped(program, &Stop::default())?.expect("nothing can stop it"))
    }

    /// `None` if the stop falls due while the program is being packed.
    pub fn unless_stopped(program: &Program, stop: &Stop) -> Result<Option<Self>, SolverError> {
        PackedProgram::new(program, stop)?.as_ref().map(Self::of_packed).transpose()
    }

    pub(super) fn of_packed(program: &PackedProgram) -> Result<Self, SolverError> {
        #[cfg(all(windows, target_env = "gnu"))]
        mingw::destroy_before_freeing();
        // SAFETY: takes no arguments.
        let handle =
            NonNull::new(unsafe { sys::Highs_create() }).ok_or_else(|| SolverError::Resources(OUT_OF_MEMORY.into()))?;
        let has_integers = program.integrality.contains(&1);
        let mut highs = Self {
            handle,
            has_integers,
            is_optimal: false,
            has_taken_a_basis: false,
            suggestion: None,
            cost_unit: 1.0,
            needs_a_ceiling: true,
        };
        highs.set(c"output_flag", Setting::Flag(false));
        // Each calling thread gets a scheduler of its own, which must not be asked for two sizes.
        highs.set(c"threads", Setting::Integer(1));

        let PackedProgram { costs, lower, upper, integrality, rows, .. } = program;
        // SAFETY: every array is as long as the count that goes with it, and HiGHS copies them.
        let status = unsafe {
            sys::Highs_passMip(
                highs.raw(),
                count(costs.len())?,
                count(rows.starts.len())?,
                count(rows.variables.len())?,
                sys::MATRIX_FORMAT_ROW_WISE,
                sys::OBJECTIVE_SENSE_MINIMIZE,
                program.offset,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.starts.as_ptr(),
                rows.variables.as_ptr(),
                rows.coefficients.as_ptr(),
                if highs.has_integers { integrality.as_ptr() } else { null() },
            )
        };
        checked(status, "take the model").map(|()| highs)
    }

    fn raw(&self) -> *mut c_void {
        self.handle.as_ptr()
    }

    /// The handle, for a call that changes the program.
    fn changing(&mut self) -> *mut c_void {
        self.is_optimal = false;
        self.raw()
    }

    pub fn set(&mut self, name: &CStr, value: Setting<'_>) {
        // SAFETY: the handle is live and both strings end in a zero byte.
        let status = unsafe {
            match value {
                Setting::Flag(value) => sys::Highs_setBoolOptionValue(self.raw(), name.as_ptr(), value.into()),
                Setting::Integer(value) => sys::Highs_setIntOptionValue(self.raw(), name.as_ptr(), value),
                Setting::Number(value) => sys::Highs_setDoubleOptionValue(self.raw(), name.as_ptr(), value),
                Setting::Word(value) => sys::Highs_setStringOptionValue(self.raw(), name.as_ptr(), value.as_ptr()),
            }
        };
        debug_assert_ne!(status, sys::STATUS_ERROR, "HiGHS refused the option {name:?}");
    }

    /// Asks for rows and prices that hold to nine digits, for programs whose numbers are scaled to suit.
    pub fn tighten(&mut self) {
        self.set(c"primal_feasibility_tolerance", Setting::Number(TIGHT));
        self.set(c"dual_feasibility_tolerance", Setting::Number(TIGHT));
        self.set(c"small_matrix_value", Setting::Number(LEAST_COEFFICIENT));
    }

    /// The numbers of variables and of rows.
    fn size(&self) -> (usize, usize) {
        // SAFETY: the handle is live.
        unsafe { (sys::Highs_getNumCol(self.raw()) as usize, sys::Highs_getNumRow(self.raw()) as usize) }
    }

    pub fn add_rows(&mut self, rows: &[Constraint]) -> Result<(), SolverError> {
        let rows = PackedRows::new(rows)?;
        // SAFETY: every array is as long as the count that goes with it, and HiGHS copies them.
        let status = unsafe {
            sys::Highs_addRows(
                self.changing(),
                count(rows.starts.len())?,
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                count(rows.variables.len())?,
                rows.starts.as_ptr(),
                rows.variables.as_ptr(),
                rows.coefficients.as_ptr(),
            )
        };
        checked(status, "add rows")
    }

    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
        let mut doomed: Vec<HighsInt> = (0..self.size().1).map(|row| (!keep(row)).into()).collect();
        // SAFETY: the mask has an entry for each row.
        checked(unsafe { sys::Highs_deleteRowsByMask(self.changing(), doomed.as_mut_ptr()) }, "drop rows")
    }

    /// Adds variables, each with its coefficients in existing rows. An integer one makes the program a mixed-integer one.
    pub fn add_variables(&mut self, columns: Vec<(Variable, Vec<(usize, f64)>)>) -> Result<(), SolverError> {
        let costs: Vec<f64> = columns.iter().map(|(variable, _)| variable.cost).collect();
        let positions = (self.size().0..).zip(&columns);
        let integers: Vec<usize> = positions.filter(|(_, column)| column.0.is_integer()).map(|(at, _)| at).collect();
        // Columns are packed just as rows are.
        let as_row =
            |(variable, terms): (Variable, _)| Constraint { lower: variable.lower, upper: variable.upper, terms };
        let packed = PackedRows::new(&columns.into_iter().map(as_row).collect::<Vec<_>>())?;
        // SAFETY: every array is as long as the count that goes with it, and HiGHS checks the rows and copies them.
        let status = unsafe {
            sys::Highs_addCols(
                self.changing(),
                count(costs.len())?,
                costs.as_ptr(),
                packed.lower.as_ptr(),
                packed.upper.as_ptr(),
                count(packed.variables.len())?,
                packed.starts.as_ptr(),
                packed.variables.as_ptr(),
                packed.coefficients.as_ptr(),
            )
        };
        checked(status, "add variables")?;
        integers.into_iter().try_for_each(|variable| self.make_integer(variable))
    }

    fn make_integer(&mut self, variable: usize) -> Result<(), SolverError> {
        self.has_integers = true;
        // SAFETY: the handle is live, and HiGHS checks the position.
        let status = unsafe { sys::Highs_changeColIntegrality(self.changing(), count(variable)?, INTEGER) };
        checked(status, "make a variable integer")
    }

    pub fn retain_variables(&mut self, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
        let mut doomed: Vec<HighsInt> = (0..self.size().0).map(|variable| (!keep(variable)).into()).collect();
        // SAFETY: the mask has an entry for each variable.
        checked(unsafe { sys::Highs_deleteColsByMask(self.changing(), doomed.as_mut_ptr()) }, "drop variables")
    }

    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) -> Result<(), SolverError> {
        // SAFETY: the handle is live, and HiGHS checks the position.
        checked(
            unsafe { sys::Highs_changeColBounds(self.changing(), count(variable)?, lower, upper) },
            "change a limit",
        )
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<(), SolverError> {
        // SAFETY: the handle is live, and HiGHS checks the position.
        checked(unsafe { sys::Highs_changeRowBounds(self.changing(), count(row)?, lower, upper) }, "change a limit")
    }

    pub fn set_cost(&mut self, variable: usize, cost: f64) -> Result<(), SolverError> {
        // SAFETY: the handle is live, and HiGHS checks the position.
        checked(unsafe { sys::Highs_changeColCost(self.changing(), count(variable)?, cost) }, "change a cost")
    }

    pub(super) fn costs_and_lower_limits(&self) -> Result<(Vec<f64>, Vec<f64>), SolverError> {
        let variables = self.size().0;
        let mut costs = vec![0.0; variables];
        let mut lower = vec![0.0; variables];
        let mut found = 0;
        let mut entries = 0;
        if variables > 0 {
            // SAFETY: both arrays have an entry for each variable, and HiGHS skips the null ones.
            let status = unsafe {
                sys::Highs_getColsByRange(
                    self.raw(),
                    0,
                    count(variables - 1)?,
                    &raw mut found,
                    costs.as_mut_ptr(),
                    lower.as_mut_ptr(),
                    null_mut(),
                    &raw mut entries,
                    null_mut(),
                    null_mut(),
                    null_mut(),
                )
            };
            checked(status, "give the costs")?;
        }
        Ok((costs, lower))
    }

    /// Replaces every cost. These count in the given unit, and the offset and the absolute gap follow it.
    pub(super) fn set_objective(&mut self, costs: &[f64], unit: f64) -> Result<(), SolverError> {
        assert_eq!(costs.len(), self.size().0);
        let factor = std::mem::replace(&mut self.cost_unit, unit) / unit;
        let mut offset = 0.0;
        let mut gap = 0.0;
        // SAFETY: the handle is live, the name ends in a zero byte, and there is a cost for each variable.
        let status = unsafe {
            sys::Highs_getDoubleOptionValue(self.raw(), c"mip_abs_gap".as_ptr(), &raw mut gap);
            sys::Highs_getObjectiveOffset(self.raw(), &raw mut offset);
            sys::Highs_changeObjectiveOffset(self.raw(), factor * offset);
            sys::Highs_changeColsCostByRange(self.changing(), 0, count(costs.len())? - 1, costs.as_ptr())
        };
        self.set(c"mip_abs_gap", Setting::Number(factor * gap));
        checked(status, "change the costs")
    }

    /// Gives the search of a mixed-integer program a solution to beat.
    pub fn suggest(&mut self, values: Vec<f64>) {
        self.suggestion = Some(values);
    }

    /// Solves a linear program. After numerical trouble it starts afresh once.
    pub fn solve(&mut self, stop: &Stop) -> Result<Outcome, SolverError> {
        self.run(stop, &mut |_| {}).or_else(|_| {
            self.forget_solution();
            self.run(stop, &mut |_| {})
        })
    }

    fn forget_solution(&mut self) {
        // SAFETY: the handle is live.
        unsafe { sys::Highs_clearSolver(self.changing()) };
    }

    /// The optimal values of the linear relaxation. `None` if the program is linear, or it finds no optimum.
    pub(super) fn relaxed_optimum(&mut self, stop: &Stop) -> Option<Vec<f64>> {
        if !self.has_integers {
            return None;
        }
        self.set(c"solve_relaxation", Setting::Flag(true));
        let values = self.solve(stop).and_then(|_| self.optimum()).ok().map(|optimum| optimum.values);
        self.set(c"solve_relaxation", Setting::Flag(false));
        self.forget_solution();
        values
    }

    /// Solves any program. A search starts from the suggestion, and tells of each better solution and bound.
    pub(super) fn solve_and_tell(
        &mut self,
        stop: &Stop,
        listener: &mut dyn FnMut(SearchNews),
    ) -> Result<Outcome, SolverError> {
        if let Some(values) = &self.suggestion {
            assert_eq!(values.len(), self.size().0);
            // SAFETY: there is a value for each variable, and the other arrays may be null.
            let status = unsafe { sys::Highs_setSolution(self.raw(), values.as_ptr(), null(), null(), null()) };
            checked(status, "take a starting plan")?;
        }
        if self.has_integers { self.run(stop, listener) } else { self.solve(stop) }
    }

    /// Tells of each better solution and bound, if the program has integer variables.
    fn run(&mut self, stop: &Stop, listener: &mut dyn FnMut(SearchNews)) -> Result<Outcome, SolverError> {
        let mut watch = Watch { stop, listener, bound: f64::NEG_INFINITY, panic: None };
        // SAFETY: `watch` outlives the run, nothing else touches it meanwhile, and HiGHS forgets it straight after.
        let model_status = unsafe {
            sys::Highs_setCallback(self.raw(), Some(on_event), (&raw mut watch).cast());
            for event in [SIMPLEX_INTERRUPT, INTERIOR_INTERRUPT, IMPROVING_SOLUTION, SEARCH_INTERRUPT] {
                sys::Highs_startCallback(self.raw(), event);
            }
            sys::Highs_run(self.raw());
            sys::Highs_setCallback(self.raw(), Some(on_event), null_mut());
            sys::Highs_getModelStatus(self.raw())
        };
        self.is_optimal = matches!(model_status, sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_MODEL_EMPTY);
        if let Some(panic) = watch.panic {
            std::panic::resume_unwind(panic);
        }
        if self.has_integers && model_status != sys::MODEL_STATUS_INFEASIBLE {
            if model_status == sys::MODEL_STATUS_OPTIMAL {
                listener(SearchNews::Solution(self.optimum()?.values));
            }
            if let Some(bound) = self.search_bound() {
                listener(SearchNews::Bound(bound));
            }
        }
        match model_status {
            _ if self.is_optimal => Ok(Outcome::Optimal),
            sys::MODEL_STATUS_INFEASIBLE | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Ok(Outcome::Infeasible),
            sys::MODEL_STATUS_REACHED_INTERRUPT
            | sys::MODEL_STATUS_REACHED_TIME_LIMIT
            | sys::MODEL_STATUS_REACHED_ITERATION_LIMIT
            | sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT => Ok(Outcome::Interrupted),
            _ if stop.is_due() => Ok(Outcome::Interrupted),
            other if self.has_run_out_of_memory(other, stop) => Err(SolverError::Resources(OUT_OF_MEMORY.into())),
            other => Err(SolverError::Numerical(format!("it ended in status {other}"))),
        }
    }

    pub(super) fn dimensions(&self) -> Size {
        let (variables, rows) = self.size();
        // SAFETY: the handle is live.
        let terms = unsafe { sys::Highs_getNumNz(self.raw()) };
        Size { variables: variables as f64, rows: rows as f64, terms: terms.into() }
    }

    fn has_run_out_of_memory(&self, model_status: HighsInt, stop: &Stop) -> bool {
        let size = self.dimensions();
        let is_tight =
            || stop.require_memory(Size::default().plus(MOST_OVER_USUAL_MEMORY, size).memory_to_solve()).is_err();
        match model_status {
            sys::MODEL_STATUS_REACHED_MEMORY_LIMIT => true,
            sys::MODEL_STATUS_NOTSET | sys::MODEL_STATUS_PRESOLVE_ERROR | sys::MODEL_STATUS_SOLVE_ERROR => is_tight(),
            _ => false,
        }
    }

    /// The solution of the last solve. It is an error unless that was optimal, and the program is unchanged since.
    pub fn optimum(&self) -> Result<Solution, SolverError> {
        if !self.is_optimal {
            return Err(SolverError::Numerical("it has no optimum to give".into()));
        }
        let (variables, rows) = self.size();
        let mut solution = Solution { values: vec![0.0; variables], row_prices: vec![0.0; rows] };
        let values = solution.values.as_mut_ptr();
        let prices = solution.row_prices.as_mut_ptr();
        // SAFETY: HiGHS copies the whole of the solution that it holds, and skips null arrays. It is that of the
        // program as it stands, so it has an entry for each variable and row.
        unsafe { sys::Highs_getSolution(self.raw(), values, null_mut(), null_mut(), prices) };
        Ok(solution)
    }

    /// Each variable's status in the basis, and then each row's. Empty if the last solve left no basis.
    #[cfg(unix)]
    pub(super) fn basis(&self) -> Vec<HighsInt> {
        let mut is_valid = 0;
        // SAFETY: the handle is live, the name ends in a zero byte, and one number is written.
        unsafe { sys::Highs_getIntInfoValue(self.raw(), c"basis_validity".as_ptr(), &raw mut is_valid) };
        if is_valid == 0 {
            return Vec::new();
        }
        let (variables, rows) = self.size();
        let mut basis = vec![0; variables + rows];
        let (of_variables, of_rows) = basis.split_at_mut(variables);
        // SAFETY: a valid basis has a status for each variable and row.
        unsafe { sys::Highs_getBasis(self.raw(), of_variables.as_mut_ptr(), of_rows.as_mut_ptr()) };
        basis
    }

    /// Takes what [`Highs::basis`] gave for the same program.
    #[cfg(unix)]
    pub(super) fn set_basis(&mut self, basis: &[HighsInt]) -> Result<(), SolverError> {
        let (variables, rows) = self.size();
        assert_eq!(basis.len(), variables + rows);
        let (of_variables, of_rows) = basis.split_at(variables);
        // SAFETY: there is a status for each variable and row, and HiGHS checks and copies them.
        let status = unsafe { sys::Highs_setBasis(self.changing(), of_variables.as_ptr(), of_rows.as_ptr()) };
        self.has_taken_a_basis = true;
        checked(status, "take a basis")
    }

    /// Whether the next solve goes straight to the simplex method, with no presolve.
    #[cfg(unix)]
    pub(super) fn starts_warm(&self) -> bool {
        let mut solver = [0_u8; LONGEST_WORD];
        // SAFETY: the handle is live, the name ends in a zero byte, and HiGHS writes no more than fits.
        unsafe { sys::Highs_getStringOptionValue(self.raw(), c"solver".as_ptr(), solver.as_mut_ptr().cast()) };
        self.has_taken_a_basis && !solver.starts_with(b"ipm")
    }

    /// The bound that the last search proved.
    fn search_bound(&self) -> Option<f64> {
        let mut bound = f64::NAN;
        // SAFETY: the handle is live, the name ends in a zero byte, and one number is written.
        let status = unsafe { sys::Highs_getDoubleInfoValue(self.raw(), c"mip_dual_bound".as_ptr(), &raw mut bound) };
        (status == sys::STATUS_OK && bound.is_finite()).then_some(bound)
    }
}

struct Watch<'a> {
    stop: &'a Stop,
    listener: &'a mut dyn FnMut(SearchNews),
    bound: f64,
    /// A panic must not unwind through C++, so it waits here.
    panic: Option<Box<dyn std::any::Any + Send>>,
}

unsafe extern "C" fn on_event(
    event: c_int,
    _message: *const c_char,
    news: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is null or the one that `run` lent. With one thread, HiGHS calls from the one that is in `run`,
    // and passes its own live data.
    let (watch, news, reply) = unsafe { (watch.cast::<Watch<'_>>().as_mut(), news.as_ref(), reply.as_mut()) };
    let (Some(watch), Some(news)) = (watch, news) else { return };
    let told = match event {
        IMPROVING_SOLUTION if !news.mip_solution.is_null() => {
            // SAFETY: HiGHS gives the solution's length with it.
            let values = unsafe { std::slice::from_raw_parts(news.mip_solution, news.mip_solution_size as usize) };
            Some(SearchNews::Solution(values.to_vec()))
        }
        SEARCH_INTERRUPT if news.mip_dual_bound.is_finite() && news.mip_dual_bound > watch.bound => {
            watch.bound = news.mip_dual_bound;
            Some(SearchNews::Bound(watch.bound))
        }
        _ => None,
    };
    if let Some(told) = told.filter(|_| watch.panic.is_none()) {
        watch.panic = catch_unwind(AssertUnwindSafe(|| (watch.listener)(told))).err();
    }
    if let Some(reply) = reply.filter(|_| event != IMPROVING_SOLUTION) {
        reply.user_interrupt = (watch.stop.is_due() || watch.panic.is_some()).into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At least one and a half units, at a price of 3.
    fn loaded() -> Highs {
        let mut program = Program::default();
        let variable = program.variable(3.0, 2.0);
        program.row(Constraint::at_least(1.5, vec![(variable, 1.0)]));
        Highs::new(&program).unwrap()
    }

    #[test]
    fn there_is_an_optimum_only_after_an_optimal_solve_of_the_program_as_it_stands() {
        let mut highs = loaded();
        assert!(highs.optimum().is_err());
        highs.solve(&Stop::default()).unwrap();
        assert_eq!(highs.optimum().unwrap().values, [1.5]);
        highs.set_bounds(0, 0.0, 1.0).unwrap();
        assert!(highs.optimum().is_err());
        assert_eq!(highs.solve(&Stop::default()).unwrap(), Outcome::Infeasible);
        assert!(highs.optimum().is_err());
    }

    #[test]
    fn an_added_integer_variable_stays_integer() {
        let mut highs = loaded();
        highs.add_variables(vec![(Variable::up_to(2.0, 1.75).integer_if(true), vec![(0, 1.0)])]).unwrap();
        highs.solve(&Stop::default()).unwrap();
        assert_eq!(highs.optimum().unwrap().values, [0.5, 1.0]);
    }
}
