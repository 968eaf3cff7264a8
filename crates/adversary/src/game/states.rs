//! Every state that one node can reach on a grid. They are exact, so that equal ones merge.

use ratiolab_core::{Error, NodeState as Exact, Number, Objective, Rational};
use rustc_hash::FxHashMap;

pub(super) type NodeState = u16;

/// The finest grid where a state needs a gain for each level.
const MAX_COLUMNS: u32 = 24;

pub(super) struct States {
    pub objective: Objective,
    /// grid^m: every value here is a whole number over it.
    pub scale: f64,
    /// Per state, the numbers that its objective describes it by. State 0 is the untouched node.
    pub numbers: Vec<Vec<f64>>,
    /// Per state, what the node is worth.
    pub value: Vec<f64>,
    /// Per state, its gain at each level above 0. For `successes` there is only that at p = 1, of which
    /// the others are multiples.
    gains: Vec<f64>,
    pub columns: usize,
    /// What a multiple of a column is multiplied by.
    pub step: f64,
    /// Per state that is reached before the last arrival, where each level leads.
    next: Vec<Vec<NodeState>>,
}

impl States {
    pub fn new(
        objective: Objective,
        arrivals: usize,
        capacity: u64,
        grid: u32,
    ) -> Result<Self, Error> {
        let too_fine = || {
            Error::Invalid(format!(
                "a grid of {grid} is too fine for a game of {arrivals} arrivals"
            ))
        };
        let scale = u64::from(grid).checked_pow(arrivals as u32).filter(|&scale| scale < 1 << 40);
        let scale = scale.ok_or_else(too_fine)? as f64;
        let columns = if objective.is_successes() { 1 } else { grid };
        if columns > MAX_COLUMNS {
            return Err(Error::Invalid(format!(
                "under the objective `{objective}`, a game's grid is at most {MAX_COLUMNS}"
            )));
        }
        let levels: Vec<_> =
            (1..=grid).map(|level| Rational::from_fraction(level.into(), grid.into())).collect();
        let start = Exact::new(objective, capacity.min(arrivals as u64));
        let mut known = FxHashMap::from_iter([(start.numbers(), 0)]);
        let (mut states, mut next) = (vec![(start, Rational::ZERO)], Vec::new());
        for _ in 1..arrivals {
            for state in next.len()..states.len() {
                let mut targets = vec![state as NodeState];
                for p in &levels {
                    let (before, value) = &states[state];
                    let (after, value) = (before.after(p), value + before.gain(p));
                    let number = NodeState::try_from(states.len()).map_err(|_| too_fine())?;
                    targets.push(*known.entry(after.numbers()).or_insert_with(|| {
                        states.push((after, value));
                        number
                    }));
                }
                next.push(targets);
            }
        }
        let tabulated = &levels[(grid - columns) as usize..];
        let gains =
            states.iter().flat_map(|(state, _)| tabulated.iter().map(|p| state.gain(p).float()));
        Ok(Self {
            objective,
            scale,
            numbers: states
                .iter()
                .map(|(state, _)| state.numbers().iter().map(Number::float).collect())
                .collect(),
            value: states.iter().map(|(_, value)| value.float()).collect(),
            gains: gains.collect(),
            columns: columns as usize,
            step: if objective.is_successes() { 1.0 / f64::from(grid) } else { 1.0 },
            next,
        })
    }

    /// A state's gains, of which the last is that at p = 1.
    pub fn gains(&self, state: NodeState) -> &[f64] {
        &self.gains[usize::from(state) * self.columns..][..self.columns]
    }

    /// A state's gain at a level, in units of `step`.
    pub fn gain(&self, state: NodeState, level: u16) -> f64 {
        let (column, multiple) = term(self.columns, level);
        self.gains(state)[column] * multiple
    }

    pub fn after(&self, state: NodeState, level: u16) -> NodeState {
        self.next[usize::from(state)][usize::from(level)]
    }
}

/// The gain at a level, as a column of gains and a multiple of that.
#[inline]
pub(super) fn term(columns: usize, level: u16) -> (usize, f64) {
    match columns {
        1 => (0, level.into()),
        _ => (usize::from(level.max(1) - 1), level.min(1).into()),
    }
}
