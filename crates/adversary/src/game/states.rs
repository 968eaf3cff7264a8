//! Every state that one node can reach on a grid, in whole numbers so that equal states merge.

use rustc_hash::FxHashMap;

use ratiolab_core::Error;

pub(super) type NodeState = u16;

pub(super) struct States {
    /// grid^m: every probability here is a whole number over it.
    pub scale: f64,
    /// Per state, P[0 successes], …, P[c − 1 successes], scaled. State 0 is the untouched node.
    pub masses: Vec<Vec<u64>>,
    /// Per state, P[not full] and the expected successes within capacity.
    pub open: Vec<f64>,
    pub value: Vec<f64>,
    /// Per state that is reached before the last arrival, where each level leads.
    next: Vec<Vec<NodeState>>,
}

impl States {
    pub fn new(arrivals: usize, capacity: u64, grid: u32) -> Result<Self, Error> {
        let too_fine = || {
            Error::Invalid(format!(
                "a grid of {grid} is too fine for a game of {arrivals} arrivals"
            ))
        };
        let grid = u64::from(grid);
        let scale = grid
            .checked_pow(arrivals as u32)
            .filter(|&scale| scale < 1 << 40)
            .ok_or_else(too_fine)?;
        let mut start = vec![0; capacity.min(arrivals as u64) as usize];
        start[0] = scale;
        let (mut numbers, mut masses, mut next) =
            (FxHashMap::from_iter([(start.clone(), 0)]), vec![start], Vec::new());
        for _ in 1..arrivals {
            for state in next.len()..masses.len() {
                let mut targets = Vec::new();
                for level in 0..=grid {
                    let before: &Vec<u64> = &masses[state];
                    let moved_up = std::iter::once(&0).chain(before);
                    let after: Vec<_> = before
                        .iter()
                        .zip(moved_up)
                        .map(|(stay, up)| (stay * (grid - level) + up * level) / grid)
                        .collect();
                    let number = NodeState::try_from(masses.len()).map_err(|_| too_fine())?;
                    targets.push(*numbers.entry(after.clone()).or_insert_with(|| {
                        masses.push(after);
                        number
                    }));
                }
                next.push(targets);
            }
        }
        let scale = scale as f64;
        let open = masses.iter().map(|masses| masses.iter().sum::<u64>() as f64 / scale).collect();
        let shortfall = |masses: &Vec<u64>| {
            masses.iter().rev().zip(1..).map(|(mass, missing)| mass * missing).sum::<u64>() as f64
        };
        let value = masses
            .iter()
            .map(|masses| (masses.len() as f64 * scale - shortfall(masses)) / scale)
            .collect();
        Ok(Self { scale, masses, open, value, next })
    }

    pub fn after(&self, state: NodeState, level: u16) -> NodeState {
        self.next[usize::from(state)][usize::from(level)]
    }
}
