//! What an algorithm keeps from one turn of a run to the next.
//!
//! The evaluator holds it without knowing its type. An enumeration goes back to earlier turns, and
//! an [`Assigner`](crate::Assigner) takes back one that fails, so every state can be rewound.

use std::any::{Any, TypeId};
use std::fmt;

use crate::{NodeId, Number, Turn};

/// A state that rewinds itself, which can be far cheaper than copying it at every turn.
pub trait State: Any + Send {
    /// Forgets the run, for a new one.
    fn restart(&mut self);

    /// Takes back what was changed in the turn of this number, counted from 0, and in later ones.
    fn rewind(&mut self, turn: usize);

    /// Learns that no turn so far will be taken back.
    fn commit(&mut self) {}

    /// What a run without end must keep for it.
    fn needs_past(&self) -> Past {
        Past::Nothing
    }
}

/// What an algorithm may ask about earlier arrivals. Each includes the one before.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Past {
    /// Only what floats say of the nodes.
    #[default]
    Nothing,
    /// P[not full], however small it is.
    Tails,
    /// Every row.
    Rows,
}

/// A value for each node, with a journal of what was overwritten.
#[derive(Debug, Clone, Default)]
pub(crate) struct PerNode<T> {
    values: Vec<T>,
    journal: Vec<(usize, NodeId, T)>,
}

impl<T: Clone + Default> PerNode<T> {
    /// A node's value. It is the default until it is set.
    #[inline]
    pub fn get(&self, node: NodeId) -> T {
        self.values.get(node.index()).cloned().unwrap_or_default()
    }

    /// The same without a copy, unless no node from this one on has been set.
    #[inline]
    pub fn peek(&self, node: NodeId) -> Option<&T> {
        self.values.get(node.index())
    }

    /// Sets it. `undoable` is the number of the turn, if that may be taken back.
    #[inline]
    pub fn set(&mut self, node: NodeId, value: T, undoable: Option<usize>) {
        if self.values.len() <= node.index() {
            self.values.resize(node.index() + 1, T::default());
        }
        let old = std::mem::replace(&mut self.values[node.index()], value);
        if let Some(turn) = undoable {
            self.journal.push((turn, node, old));
        }
    }
}

impl<T: Send + 'static> State for PerNode<T> {
    #[inline]
    fn restart(&mut self) {
        self.values.clear();
        self.journal.clear();
    }

    #[inline]
    fn rewind(&mut self, turn: usize) {
        while let Some((_, node, old)) = self.journal.pop_if(|entry| entry.0 >= turn) {
            self.values[node.index()] = old;
        }
    }

    fn commit(&mut self) {
        self.journal.clear();
    }
}

/// Any value, with a copy from before each turn that may be taken back.
#[derive(Default)]
struct Copied<S> {
    value: S,
    before: Vec<(usize, S)>,
}

impl<S: Default + Send + 'static> State for Copied<S> {
    fn restart(&mut self) {
        *self = Self::default();
    }

    fn rewind(&mut self, turn: usize) {
        while let Some((_, value)) = self.before.pop_if(|copy| copy.0 >= turn) {
            self.value = value;
        }
    }

    fn commit(&mut self) {
        self.before.clear();
    }
}

/// Buffers that mean nothing between turns, and are kept only to save allocating them.
#[derive(Default)]
pub(crate) struct Buffers<T>(pub T);

impl<T: Send + 'static> State for Buffers<T> {
    fn restart(&mut self) {}
    fn rewind(&mut self, _turn: usize) {}
}

/// One state of each type that has been asked for. One that is in use is out of its place.
#[derive(Default)]
pub(crate) struct States(Vec<(TypeId, Option<Box<dyn State>>)>);

impl States {
    #[inline]
    pub fn each(&mut self) -> impl Iterator<Item = &mut Box<dyn State>> {
        self.0.iter_mut().filter_map(|(_, state)| state.as_mut())
    }
}

/// A copy of an evaluator starts its own runs.
impl Clone for States {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for States {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("States")
    }
}

impl<N: Number> Turn<'_, N> {
    /// Hands `play` the algorithm's state of type `S`, which starts each run as the default.
    ///
    /// Where a turn may be taken back, as in an enumeration, the state is copied before it. For one
    /// number per node, [`View::remember`](crate::View::remember) is cheaper.
    ///
    /// ```
    /// use ratiolab_core::{Algorithm, Error, Evaluator, Instance, NodeId, Number, Order, Turn};
    ///
    /// /// Draws uniformly among the nodes that it has never taken.
    /// struct NeverTwice;
    ///
    /// impl<N: Number> Algorithm<N> for NeverTwice {
    ///     fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
    ///         turn.with_state(|turn, used: &mut Vec<NodeId>| {
    ///             turn.keep_if(|_, offer| !used.contains(&offer.node()));
    ///             let before = turn.shortlist().to_vec();
    ///             turn.take_drawn(1, |_, _| N::ONE)?;
    ///             let left = turn.shortlist();
    ///             used.extend(before.iter().filter(|o| !left.contains(o)).map(|o| o.node()));
    ///             Ok(())
    ///         })
    ///     }
    /// }
    ///
    /// let instance = Instance::from_rows(1, &[1, 1], &[vec![0.5, 0.5], vec![0.5, 0.0]])?;
    /// let value = Evaluator::<f64>::default().enumerate(&instance, &NeverTwice, Order::Given, 999)?;
    /// assert_eq!(value, 0.75);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn with_state<S: Clone + Default + Send + 'static, T>(
        &mut self,
        play: impl FnOnce(&mut Self, &mut S) -> T,
    ) -> T {
        self.with_rewinding(|turn, state: &mut Copied<S>| {
            state.before.extend(turn.view.undoable().map(|number| (number, state.value.clone())));
            play(turn, &mut state.value)
        })
    }

    /// The same, for a state that rewinds itself.
    #[doc(hidden)]
    #[inline]
    pub fn with_rewinding<S: State + Default, T>(
        &mut self,
        play: impl FnOnce(&mut Self, &mut S) -> T,
    ) -> T {
        let (all, wanted) = (&mut self.view.memory.states.0, TypeId::of::<S>());
        let place = all.iter().position(|(kind, _)| *kind == wanted).unwrap_or_else(|| {
            all.push((wanted, Some(Box::new(S::default()))));
            all.len() - 1
        });
        let mut state = all[place].1.take().expect("a state is not asked for while it is in use");
        let own = (&mut *state as &mut dyn Any).downcast_mut().expect("it is filed by its type");
        let outcome = play(self, own);
        self.view.memory.states.0[place].1 = Some(state);
        outcome
    }
}
