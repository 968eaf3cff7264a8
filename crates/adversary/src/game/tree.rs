//! The game that follows one first row, as flat arrays.
//!
//! The adversary shuffles the nodes, which loses it nothing. So among nodes whose columns agree so
//! far (a block), only descending rows are listed, and the algorithm's states that differ by a swap
//! within blocks are one *position*. The last arrival is answered greedily, and needs at most s
//! nonzeros: clearing those that the optimum does not use keeps OPT and cannot help the algorithm.

use std::collections::BTreeMap;
use std::ops::Range;

use ratiolab_core::{Error, Instance, MatrixBuffer, next_arrangement};
use ratiolab_offline::TinySolver;

use super::states::{NodeState, States};
use super::{MAX_NODES, Rules};

/// A probability per node, in steps of the grid.
pub(super) type Row = [u16; MAX_NODES];
pub(super) type State = [NodeState; MAX_NODES];

/// The algorithm's turn: a row has come, and the nodes are in some state.
pub(super) struct Decision {
    /// The position before the row came, and the share of it that is in this state.
    pub from: u32,
    pub share: f64,
    pub actions: Range<u32>,
}

/// The rows so far, after the algorithm's answers to them.
pub(super) struct Prefix {
    pub parent: u32,
    pub row: Row,
    pub decisions: Range<u32>,
    pub positions: Range<u32>,
    /// If only the last arrival is to come, the instances that end so.
    pub endings: Range<u32>,
}

/// A whole instance.
pub(super) struct Ending {
    pub prefix: u32,
    pub row: Row,
    pub optimum: f64,
}

/// Everything is stored after whatever leads to it. Prefix 0 and position 0 are the empty start.
#[derive(Default)]
pub(super) struct Tree {
    pub prefixes: Vec<Prefix>,
    pub decisions: Vec<Decision>,
    /// Per decision, the state that it is made in.
    pub states: Vec<State>,
    /// Per action, the position that it leads to, and the set of nodes that it takes.
    pub targets: Vec<u32>,
    pub taken: Vec<u8>,
    pub positions: Vec<State>,
    pub endings: Vec<Ending>,
}

/// The blocks of nodes whose columns agree in `rows`.
pub(super) fn blocks(rows: &[Row], nodes: usize) -> Vec<Range<usize>> {
    let all: Vec<_> = (0..nodes).collect();
    all.chunk_by(|&a, &b| rows.iter().all(|row| row[a] == row[b]))
        .map(|block| block[0]..block[0] + block.len())
        .collect()
}

/// Every row that descends within each block and has at most `nonzeros` nonzeros.
pub(super) fn rows(blocks: &[Range<usize>], grid: u16, nonzeros: usize) -> Vec<Row> {
    let mut rows = vec![Row::default()];
    for (node, block) in
        blocks.iter().flat_map(|block| block.clone().map(move |node| (node, block)))
    {
        let extend = |row: Row| {
            let has_room = row.iter().filter(|&&level| level > 0).count() < nonzeros;
            let most = if node == block.start { grid } else { row[node - 1] };
            (0..=if has_room { most } else { 0 })
                .map(move |level| std::array::from_fn(|k| if k == node { level } else { row[k] }))
        };
        rows = rows.into_iter().flat_map(extend).collect();
    }
    rows
}

fn sorted_within(mut state: State, blocks: &[Range<usize>]) -> State {
    blocks.iter().for_each(|block| state[block.clone()].sort_unstable());
    state
}

/// Every distinct state that a position stands for.
fn members(mut state: State, blocks: &[Range<usize>]) -> Vec<State> {
    let mut members = vec![state];
    while blocks.iter().any(|block| next_arrangement(&mut state[block.clone()])) {
        members.push(state);
    }
    members
}

pub(super) fn instance<'a>(
    buffer: &'a mut MatrixBuffer,
    rules: &Rules,
    rows: &[Row],
) -> &'a Instance {
    let cells: Vec<_> = rows
        .iter()
        .flat_map(|row| &row[..rules.nodes])
        .map(|&level| buffer.levels()[usize::from(level)])
        .collect();
    buffer.load(&[rules.capacity; MAX_NODES][..rules.nodes], &[], &cells)
}

struct Builder<'a> {
    rules: &'a Rules,
    tree: Tree,
    rows: Vec<Row>,
    buffer: MatrixBuffer,
    tiny: TinySolver<f64>,
    check: &'a dyn Fn(usize) -> Result<(), Error>,
}

impl Tree {
    /// The game after `first`, or the whole game if it has one arrival. `check` hears of each
    /// addition to the size, and may call the building off.
    pub fn build(
        rules: &Rules,
        first: Row,
        check: &dyn Fn(usize) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let start = Prefix {
            parent: 0,
            row: Row::default(),
            decisions: 0..0,
            positions: 0..1,
            endings: 0..0,
        };
        let tree =
            Tree { prefixes: vec![start], positions: vec![State::default()], ..Tree::default() };
        let mut builder = Builder {
            rules,
            tree,
            rows: Vec::new(),
            buffer: rules.buffer.clone(),
            tiny: TinySolver::default(),
            check,
        };
        builder.extend(0, Some(first))?;
        Ok(builder.tree)
    }

    /// The rows of a prefix, first to last.
    pub fn rows_of(&self, prefix: u32) -> Vec<Row> {
        let path = std::iter::successors(Some(prefix), |&prefix| {
            Some(self.prefixes[prefix as usize].parent)
        });
        let mut rows: Vec<_> = path
            .take_while(|&prefix| prefix != 0)
            .map(|prefix| self.prefixes[prefix as usize].row)
            .collect();
        rows.reverse();
        rows
    }
}

impl Builder<'_> {
    fn extend(&mut self, prefix: usize, only: Option<Row>) -> Result<(), Error> {
        let Rules { nodes, arrivals, grid, .. } = *self.rules;
        let blocks = blocks(&self.rows, nodes);
        if self.rows.len() + 1 == arrivals {
            return self.add_endings(prefix, &blocks);
        }
        let positions = self.tree.prefixes[prefix].positions.clone();
        let positions: Vec<_> = positions
            .map(|position| (position, members(self.tree.positions[position as usize], &blocks)))
            .collect();
        for row in only.map_or_else(|| rows(&blocks, grid, nodes), |row| vec![row]) {
            self.rows.push(row);
            self.add_prefix(prefix, row, &positions)?;
            self.extend(self.tree.prefixes.len() - 1, None)?;
            self.rows.pop();
        }
        Ok(())
    }

    fn add_prefix(
        &mut self,
        parent: usize,
        row: Row,
        before: &[(u32, Vec<State>)],
    ) -> Result<(), Error> {
        let (tree, rules) = (&mut self.tree, self.rules);
        let blocks = blocks(&self.rows, rules.nodes);
        let (first_decision, first_position, first_action) =
            (tree.decisions.len() as u32, tree.positions.len() as u32, tree.targets.len());
        let mut numbers = BTreeMap::new();
        for (from, members) in before {
            let mut states: Vec<_> =
                members.iter().map(|&state| sorted_within(state, &blocks)).collect();
            states.sort_unstable();
            for same in states.chunk_by(|a, b| a == b) {
                let start = tree.targets.len();
                for (taken, after) in actions(&rules.states, same[0], row, rules.s) {
                    let after = sorted_within(after, &blocks);
                    let target = *numbers.entry(after).or_insert_with(|| {
                        tree.positions.push(after);
                        tree.positions.len() as u32 - 1
                    });
                    if !tree.targets[start..].contains(&target) {
                        tree.targets.push(target);
                        tree.taken.push(taken);
                    }
                }
                let share = same.len() as f64 / members.len() as f64;
                tree.decisions.push(Decision {
                    from: *from,
                    share,
                    actions: start as u32..tree.targets.len() as u32,
                });
                tree.states.push(same[0]);
            }
        }
        let (decisions, positions) = (
            first_decision..tree.decisions.len() as u32,
            first_position..tree.positions.len() as u32,
        );
        tree.prefixes.push(Prefix {
            parent: parent as u32,
            row,
            decisions,
            positions,
            endings: 0..0,
        });
        (self.check)(tree.targets.len() - first_action)
    }

    fn add_endings(&mut self, prefix: usize, blocks: &[Range<usize>]) -> Result<(), Error> {
        let first = self.tree.endings.len() as u32;
        for row in rows(blocks, self.rules.grid, self.rules.s) {
            self.rows.push(row);
            let optimum =
                self.tiny.optimum(instance(&mut self.buffer, self.rules, &self.rows), u64::MAX)?;
            self.rows.pop();
            // With OPT = 0 the ratio is 1, which is no threat.
            if optimum > 0.0 {
                self.tree.endings.push(Ending { prefix: prefix as u32, row, optimum });
            }
        }
        self.tree.prefixes[prefix].endings = first..self.tree.endings.len() as u32;
        (self.check)(self.tree.endings.len() - first as usize)
    }
}

/// Each way to fill the slots with nodes that have a gain, and the state that follows.
fn actions(states: &States, state: State, row: Row, s: usize) -> impl Iterator<Item = (u8, State)> {
    let has_gain = |node: usize| states.gain(state[node], row[node]) > 0.0;
    let useful = (0..MAX_NODES).fold(0u8, |set, node| set | u8::from(has_gain(node)) << node);
    let slots = (useful.count_ones() as usize).min(s) as u32;
    let subsets =
        std::iter::successors(Some(useful), move |&set| (set > 0).then(|| (set - 1) & useful));
    subsets.filter(move |set| set.count_ones() == slots).map(move |set| {
        (
            set,
            std::array::from_fn(|node| {
                if set >> node & 1 == 1 {
                    states.after(state[node], row[node])
                } else {
                    state[node]
                }
            }),
        )
    })
}
