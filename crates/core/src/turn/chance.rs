//! Where an algorithm's random choices come from: a generator, or a script that an enumeration
//! steps through every possibility.

use rand::RngExt;

use crate::{Error, Instance, NodeId, Number, Offer, Rng, Stream};

const ROOT: u32 = u32::MAX;

#[derive(Debug, Clone)]
pub(crate) struct Chance<N> {
    /// Present when sampling.
    pub sampling: Option<(Stream, Rng)>,
    /// When sampling, the product of the numbers of options met: an estimate of the tree's size.
    pub branches: f64,
    /// Whether the sampled run has drawn something continuous, so that its tree is endless.
    pub is_continuous: bool,
    /// When enumerating, the option taken at each choice on this path, and how many there are.
    script: Vec<(usize, usize)>,
    cursor: usize,
    /// The probability of the scripted choices since `rewind`.
    pub weight: N,
    pub order: RevealedOrder,
}

impl<N: Number> Default for Chance<N> {
    fn default() -> Self {
        let order = RevealedOrder::default();
        Self {
            sampling: None,
            branches: 1.0,
            is_continuous: false,
            script: Vec::new(),
            cursor: 0,
            weight: N::ONE,
            order,
        }
    }
}

impl<N: Number> Chance<N> {
    pub fn start_sampling(&mut self, stream: Stream) {
        self.sampling = Some((stream, stream.rng()));
        self.branches = 1.0;
        self.is_continuous = false;
    }

    pub fn start_enumerating(&mut self, nodes: usize) {
        self.sampling = None;
        self.script.clear();
        self.order.reset(nodes);
    }

    /// How many choices the current path has made.
    pub fn depth(&self) -> usize {
        self.script.len()
    }

    /// Replays the script from `depth` on.
    pub fn rewind(&mut self, depth: usize) {
        self.cursor = depth;
        self.weight = N::ONE;
    }

    /// Moves to the next combination of the choices past `depth`, if there is one.
    pub fn advance(&mut self, depth: usize) -> bool {
        while self.script.len() > depth
            && let Some((taken, options)) = self.script.pop()
        {
            if taken + 1 < options {
                self.script.push((taken + 1, options));
                return true;
            }
        }
        false
    }

    fn scripted(&mut self, options: usize) -> usize {
        if self.cursor == self.script.len() {
            self.script.push((0, options));
        }
        self.cursor += 1;
        self.script[self.cursor - 1].0.min(options - 1)
    }

    /// One of `options` equally likely indices.
    pub fn uniform(&mut self, options: usize) -> usize {
        if options == 1 {
            return 0;
        }
        if let Some((_, rng)) = &mut self.sampling {
            self.branches *= options as f64;
            return rng.random_range(0..options);
        }
        self.weight *= &(N::ONE / &N::from_count(options as u64));
        self.scripted(options)
    }

    /// The sources of what can only be sampled.
    pub fn continuous(&mut self) -> Result<&mut (Stream, Rng), Error> {
        self.is_continuous = true;
        self.sampling
            .as_mut()
            .ok_or(Error::NoExactValue("a continuous random number can only be sampled"))
    }

    /// A uniform point of [0, 1).
    pub fn point(&mut self) -> Result<f64, Error> {
        Ok(self.continuous()?.1.random())
    }

    /// An index, in proportion to positive `weights`.
    pub fn weighted(&mut self, weights: &[N]) -> usize {
        if weights.len() == 1 {
            return 0;
        }
        let total = weights.iter().fold(N::ZERO, |total, weight| total + weight);
        if let Some((_, rng)) = &mut self.sampling {
            self.branches *= weights.len() as f64;
            let mut left = rng.random::<f64>() * total.float();
            let reached = weights.iter().position(|weight| {
                left -= weight.float();
                left < 0.0
            });
            return reached.unwrap_or(weights.len() - 1);
        }
        let taken = self.scripted(weights.len());
        self.weight *= &(weights[taken].clone() / &total);
        taken
    }

    /// Whether a node's try succeeds, after `load` earlier ones.
    ///
    /// A sampled outcome goes with the node and the try, and not with the order of the choices. So
    /// two algorithms have the same luck as far as they do the same, and compare more sharply.
    pub fn succeeds(&mut self, instance: &Instance, offer: Offer, load: u32) -> bool {
        if offer.p == 1.0 {
            return true;
        }
        if let Some((stream, _)) = self.sampling {
            let succeeds = stream.child(u64::MAX - u64::from(load)).rank(offer.node) < offer.p;
            // A long run of failures has about as many paths as tries, and not two to that power.
            self.branches *= if succeeds { 2.0 } else { 1.05 };
            return succeeds;
        }
        let succeeds = self.scripted(2) == 0;
        let chance = if succeeds { N::probability } else { N::failure };
        self.weight *= &chance(instance, offer.p);
        succeeds
    }

    /// The position of the offer whose node comes first in the run's random order.
    pub fn first_ranked(&mut self, tied: &[Offer]) -> usize {
        if let Some((stream, _)) = self.sampling {
            self.branches *= tied.len() as f64;
            let mut first = (0, f64::INFINITY);
            for (position, offer) in tied.iter().enumerate() {
                let rank = stream.rank(offer.node);
                first = if rank < first.1 { (position, rank) } else { first };
            }
            return first.0;
        }
        let mut ceiling = ROOT;
        loop {
            self.order.gather_rivals(tied, ceiling);
            let rivals = self.order.rivals.len();
            let taken = if rivals == 1 { 0 } else { self.scripted(rivals) };
            let (winner, size, total) = self.order.place_first(taken);
            if rivals > 1 {
                self.weight *= &(N::from_count(size.into()) / &N::from_count(total.into()));
            }
            match tied.iter().position(|offer| offer.node == NodeId(winner)) {
                Some(position) => return position,
                None => ceiling = winner,
            }
        }
    }
}

/// What ties have revealed of a uniform order of the nodes: a forest in which every node comes
/// before its descendants.
///
/// Among sibling subtrees, the first node of all is the root of each with probability in
/// proportion to its size (the hook-length formula). Hanging the others under the winner records
/// exactly that event and leaves a forest, so the order stays uniform given what is known.
#[derive(Debug, Clone, Default)]
pub(crate) struct RevealedOrder {
    parents: Vec<u32>,
    sizes: Vec<u32>,
    rivals: Vec<u32>,
    /// Each node that was hung under another, with its earlier parent.
    moves: Vec<(u32, u32)>,
}

impl RevealedOrder {
    fn reset(&mut self, nodes: usize) {
        self.parents.clear();
        self.parents.resize(nodes, ROOT);
        self.sizes.clear();
        self.sizes.resize(nodes, 1);
        self.moves.clear();
    }

    /// Finds the children of `ceiling` whose subtrees hold the tied nodes.
    fn gather_rivals(&mut self, tied: &[Offer], ceiling: u32) {
        self.rivals.clear();
        self.rivals.extend(tied.iter().map(|offer| {
            let mut node = offer.node.0;
            while self.parents[node as usize] != ceiling {
                node = self.parents[node as usize];
            }
            node
        }));
        self.rivals.sort_unstable();
        self.rivals.dedup();
    }

    /// Makes one rival the first. Returns it, its size before, and the size of all rivals.
    fn place_first(&mut self, taken: usize) -> (u32, u32, u32) {
        let winner = self.rivals[taken];
        let before = self.sizes[winner as usize];
        for &loser in self.rivals.iter().filter(|&&rival| rival != winner) {
            self.moves.push((loser, std::mem::replace(&mut self.parents[loser as usize], winner)));
            self.sizes[winner as usize] += self.sizes[loser as usize];
        }
        (winner, before, self.sizes[winner as usize])
    }

    pub fn mark(&self) -> usize {
        self.moves.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        while self.moves.len() > mark
            && let Some((loser, parent)) = self.moves.pop()
        {
            let winner = std::mem::replace(&mut self.parents[loser as usize], parent);
            self.sizes[winner as usize] -= self.sizes[loser as usize];
        }
    }
}
