//! The rows that every linear program of this model has: the output of the sources and the loads of the links.

use super::pricing::Prices;
use super::problem::Problem;
use crate::optim::{Constraint, Highs, Program, Solution, SolverError, Variable, scale_of};

/// HiGHS takes a cost far beyond this as infinite.
const DEAREST: f64 = 1e13;
/// A piece of a curve is not cut nearer to its ends than this share of the load.
const FINEST_CUT: f64 = 1e-6;

/// What counts as one in a program, whose tolerances are absolute.
#[derive(Clone, Copy)]
pub struct Units {
    pub volume: f64,
    pub price: f64,
}

impl Units {
    pub const PLAIN: Self = Self { volume: 1.0, price: 1.0 };

    /// Given what a unit of each order costs when nothing is scarce.
    pub fn suiting(problem: &Problem, unit_costs: &[f64]) -> Self {
        let volumes = || problem.orders.iter().map(|order| order.volume);
        let volume = volumes().fold(f64::INFINITY, f64::min).sqrt() * volumes().fold(0.0, f64::max).sqrt();
        let paid: f64 = volumes().zip(unit_costs).map(|(volume, cost)| volume * cost).filter(|it| it.is_finite()).sum();
        let slopes = problem.gates.iter().map(|gate| gate.curve.slope(gate.top / 2.0));
        let delays = problem.sources.iter().chain(&problem.consumers).flat_map(|party| party.delays.iter().copied());
        let lanes = problem.lanes.iter().flatten().map(|lane| lane.1);
        let rates = slopes.chain(delays).chain(lanes).chain(problem.costs.iter().copied());
        let least = || rates.filter(|&rate| rate > 0.0).fold(f64::INFINITY, f64::min);
        Self { volume: scale_of(volume), price: scale_of(if paid > 0.0 { paid / problem.need() } else { least() }) }
    }

    pub fn cost(self, unit_cost: f64) -> f64 {
        (unit_cost / self.price).min(DEAREST)
    }
}

/// A stretch of load on which a straight line stands in for a gate's curve.
#[derive(Clone, Copy)]
struct Piece {
    from: f64,
    to: f64,
    variable: usize,
}

/// They come first in the program: a row for each source's slot, then for each priced gate's.
pub struct Limits<'a> {
    problem: &'a Problem<'a>,
    pub units: Units,
    pub gate_rows: Vec<Option<usize>>,
    /// By slot.
    pieces: Vec<Vec<Piece>>,
}

impl<'a> Limits<'a> {
    pub fn new(problem: &'a Problem<'a>, units: Units) -> (Self, Program) {
        let mut limits = Self { problem, units, gate_rows: Vec::new(), pieces: Vec::new() };
        let (mut program, mut stock) = (Program::default(), None);
        for (source, period) in problem.slots(problem.sources.len()) {
            let (earlier, cost) = (stock, problem.sources[source].delays[period]);
            stock = cost.is_finite().then(|| program.variable(units.cost(cost), f64::INFINITY));
            let terms = earlier.map(|it| (it, -1.0)).into_iter().chain(stock.map(|it| (it, 1.0))).collect();
            program.row(Constraint::at_most(problem.output(source, period) / units.volume, terms));
        }
        problem.slots(problem.gates.len()).for_each(|(gate, _)| limits.add_gate(gate, &mut program));
        (limits, program)
    }

    fn add_gate(&mut self, number: usize, program: &mut Program) {
        let (gate, mut pieces) = (&self.problem.gates[number], Vec::new());
        if gate.is_priced && !gate.curve.is_free() {
            let mut knots: Vec<f64> = gate.curve.corners().filter(|&it| it < gate.top).chain([0.0, gate.top]).collect();
            knots.sort_by(f64::total_cmp);
            knots.dedup();
            for pair in knots.windows(2) {
                pieces.push(Piece { from: pair[0], to: pair[1], variable: program.variables.len() });
                program.variables.push(self.line(number, pair[0], pair[1]));
            }
        }
        let free_room = if pieces.is_empty() { gate.top / self.units.volume } else { 0.0 };
        let row = Constraint::at_most(free_room, pieces.iter().map(|piece| (piece.variable, -1.0)).collect());
        self.gate_rows.push(gate.is_priced.then(|| program.row(row)));
        self.pieces.push(pieces);
    }

    fn line(&self, gate: usize, from: f64, to: f64) -> Variable {
        let curve = &self.problem.gates[gate].curve;
        let slope = if curve.is_bent() { (curve.at(to) - curve.at(from)) / (to - from) } else { curve.slope(to) };
        Variable::up_to(self.units.cost(slope), (to - from) / self.units.volume)
    }

    pub fn prices(&self, solution: &Solution) -> Prices {
        let price =
            |row: usize| Some(-solution.row_prices[row]).filter(|&it| it > 1e-12).unwrap_or(0.0) * self.units.price;
        Prices {
            tolls: self.gate_rows.iter().map(|row| row.map_or(0.0, price)).collect(),
            goods: (0..self.problem.sources.len() * self.problem.periods).map(price).collect(),
        }
    }

    /// Cuts the pieces of bent curves where the tolls point. `width` counts the program's variables, and grows.
    pub fn refine(&mut self, prices: &Prices, highs: &mut Highs, width: &mut usize) -> Result<(), SolverError> {
        let (problem, mut columns) = (self.problem, Vec::new());
        for (slot, (number, _)) in problem.slots(problem.gates.len()).enumerate() {
            let (gate, toll) = (&problem.gates[number], prices.tolls[slot]);
            let Some(row) = self.gate_rows[slot].filter(|_| gate.curve.is_bent() && toll > 0.0) else { continue };
            let knot = gate.curve.load_at(toll, gate.top);
            let margin = FINEST_CUT * knot.max(0.01 * self.units.volume);
            let holds = |piece: &Piece| piece.from + margin < knot && knot < piece.to - margin;
            let Some(at) = self.pieces[slot].iter().position(holds) else { continue };
            let Piece { from, to, variable } = self.pieces[slot][at];
            let lower = self.line(number, from, knot);
            highs.set_cost(variable, lower.cost)?;
            highs.set_bounds(variable, 0.0, lower.upper)?;
            self.pieces[slot][at].to = knot;
            self.pieces[slot].push(Piece { from: knot, to, variable: *width + columns.len() });
            columns.push((self.line(number, knot, to), vec![(row, -1.0)]));
        }
        *width += columns.len();
        highs.add_variables(columns)
    }
}
