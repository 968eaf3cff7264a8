//! The most that any online algorithm can expect on one instance whose nodes are shuffled.
//!
//! Nodes that have the same weight, capacity and probabilities so far form a *class*, and nothing
//! tells its members apart. So an algorithm's whole knowledge is how many members of each class are
//! in each *condition*, a distribution of successes. A new row splits the classes, at random as far as
//! the algorithm knows. Backward induction over these counts gives the best value.

use std::collections::BTreeMap;

use dashu_int::ops::BitTest;
use ratiolab_core::Successes;
use ratiolab_core::{Error, Instance, NodeId, Number, Outcomes, Rational, Stop};
use rustc_hash::FxHashMap;

/// The work of looking at one choice, in the steps that `--work` counts.
const STEP_WORK: u64 = 333;
/// About the bytes of a state with its fraction and its place in a map, and of each entry in it.
const STATE_BYTES: usize = 160;
const ENTRY_BYTES: usize = 12;
/// A value whose denominator is longer than this is rounded up to a float.
const MAX_BITS: usize = 200;

/// How many nodes there are of each class and condition, in ascending order.
type State = Vec<((u32, u32), u32)>;

/// What an induction may spend.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub work: u64,
    pub bytes: usize,
}

/// The members of a class that one row treats alike.
struct Part {
    size: u32,
    p: Rational,
    /// One of its nodes.
    node: NodeId,
    /// The class that it becomes, unless no later row reaches any of its nodes.
    class: Option<u32>,
}

/// The parts that one row cuts the classes into. Those of a class are neighbours.
struct Cut {
    parts: Vec<Part>,
    /// Per class, its first part. One more entry ends the last.
    firsts: Vec<usize>,
}

/// Sorts nodes into lists of equal key.
fn sorted_by<K: Ord>(
    nodes: impl Iterator<Item = NodeId>,
    key: impl Fn(NodeId) -> K,
) -> BTreeMap<K, Vec<NodeId>> {
    let mut lists = BTreeMap::<K, Vec<NodeId>>::new();
    nodes.for_each(|node| lists.entry(key(node)).or_default().push(node));
    lists
}

/// The sizes of the first classes, and each row's cut.
fn cuts(instance: &Instance) -> (Vec<u32>, Vec<Cut>) {
    let mut last_rows = vec![None; instance.node_count()];
    for arrival in instance.arrivals() {
        instance.row(arrival).0.iter().for_each(|node| last_rows[node.index()] = Some(arrival));
    }
    let looks = |node: NodeId| (instance.weight(node).exact(), instance.capacities()[node.index()]);
    let mut classes: Vec<_> =
        sorted_by((0..instance.node_count() as u32).map(NodeId), looks).into_values().collect();
    let sizes = classes.iter().map(|nodes| nodes.len() as u32).collect();
    let cut = |arrival| {
        let p =
            |node| instance.edge(arrival, node).map_or(0.0, |edge| instance.probabilities()[edge]);
        let mut cut = Cut { parts: Vec::new(), firsts: vec![0] };
        for class in std::mem::take(&mut classes) {
            for nodes in sorted_by(class.into_iter(), |node| p(node).to_bits()).into_values() {
                let is_live = nodes.iter().any(|node| last_rows[node.index()] > Some(arrival));
                cut.parts.push(Part {
                    size: nodes.len() as u32,
                    p: Rational::probability(instance, p(nodes[0])),
                    node: nodes[0],
                    class: is_live.then_some(classes.len() as u32),
                });
                classes.extend(is_live.then_some(nodes));
            }
            cut.firsts.push(cut.parts.len());
        }
        cut
    };
    (sizes, instance.arrivals().map(cut).collect())
}

fn binomial(all: u32, chosen: u32) -> Rational {
    (0..chosen.min(all - chosen))
        .fold(Rational::ONE, |ways, k| ways * Rational::from(all - k) / Rational::from(k + 1))
}

/// A state with its entries in order, added up, and without the empty ones.
fn tidy(mut state: State) -> State {
    state.sort_unstable();
    state.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    state.retain(|entry| entry.1 > 0);
    state
}

/// What a try leads to: each condition with its probability.
type Results = Vec<(Rational, u32)>;
/// Gives the value from the next arrival on, and the bytes that this has newly taken.
type Later<'a> = dyn FnMut(State) -> (Rational, usize) + 'a;

struct Induction<'a> {
    instance: &'a Instance,
    outcomes: Outcomes,
    stop: &'a Stop,
    limits: Limits,
    steps: u64,
    /// What the states and conditions take.
    bytes: usize,
    /// By number, the chances of 0, 1, … successes below the capacity, and their sum.
    conditions: Vec<(Vec<Rational>, Rational)>,
    numbers: FxHashMap<Vec<Rational>, u32>,
}

/// An upper bound on the best expected value, which is exact unless its fraction is long.
pub(super) fn best_value(
    instance: Successes,
    outcomes: Outcomes,
    limits: Limits,
    stop: &Stop,
) -> Result<Rational, Error> {
    let instance = instance.instance();
    let (sizes, cuts) = cuts(instance);
    let mut induction = Induction {
        instance,
        outcomes,
        stop,
        limits,
        steps: 0,
        bytes: 0,
        conditions: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let fresh = induction.number(vec![Rational::ONE]);
    let start: State = (0..).zip(sizes).map(|(class, size)| ((class, fresh), size)).collect();

    stop.progress().begin("arrivals, forwards and then back", Some(2 * cuts.len() as u64));
    let mut levels = vec![FxHashMap::from_iter([(start, Rational::ZERO)])];
    for (arrival, cut) in cuts.iter().enumerate() {
        let mut next = FxHashMap::default();
        for state in levels[arrival].keys() {
            induction.arrive(cut, state, &mut |after| {
                let bytes = STATE_BYTES + ENTRY_BYTES * after.capacity();
                (Rational::ZERO, next.insert(after, Rational::ZERO).map_or(bytes, |_| 0))
            })?;
        }
        levels.push(next);
        stop.progress().add(1);
    }

    induction.steps = 0;
    let mut next = levels.pop().expect("there is a first level");
    for (mut level, cut) in levels.into_iter().zip(&cuts).rev() {
        for (state, value) in &mut level {
            *value = induction.arrive(cut, state, &mut |after| (next[&after].clone(), 0))?;
            if value.denominator().bit_len() > MAX_BITS {
                *value = Rational::try_from(value.float().next_up()).expect("a value is finite");
            }
        }
        next = level;
        stop.progress().add(1);
    }
    Ok(next.into_values().next().expect("there is a first state"))
}

impl Induction<'_> {
    fn number(&mut self, mut chances: Vec<Rational>) -> u32 {
        while chances.pop_if(|chance| chance.is_zero()).is_some() {}
        *self.numbers.entry(chances).or_insert_with_key(|chances| {
            let open = chances.iter().fold(Rational::ZERO, |open, chance| open + chance);
            self.bytes += (chances.len() + 1) * (STATE_BYTES + open.denominator().bit_len() / 2);
            self.conditions.push((chances.clone(), open));
            self.conditions.len() as u32 - 1
        })
    }

    /// Counts the work of making so many states of so many entries, if there is room for them.
    fn step(&mut self, states: usize, entries: usize) -> Result<(), Error> {
        self.steps = self.steps.saturating_add(states as u64);
        let bytes =
            states.saturating_mul(STATE_BYTES + ENTRY_BYTES * entries).saturating_add(self.bytes);
        let past = match self.limits {
            Limits { bytes: most, .. } if bytes > most => {
                format!("{} MB of memory", most / 1_000_000)
            }
            Limits { work, .. } if self.steps > work / STEP_WORK => {
                format!("{work:e} steps, which --work raises")
            }
            _ if self.stop.fired() => return Err(Error::Interrupted),
            _ => return Ok(()),
        };
        Err(Error::Invalid(format!(
            "an algorithm can be in too many states on this instance: they are past the limit of {past}. \
Their number is small if few nodes can be told apart at any time, and if outcomes are revealed"
        )))
    }

    /// The best value from a state on, averaged over how the row splits its classes.
    fn arrive(&mut self, cut: &Cut, state: &State, later: &mut Later) -> Result<Rational, Error> {
        // From here until a choice has been made, a state counts parts and not classes.
        let mut splits = vec![(Rational::ONE, State::new())];
        for members in state.chunk_by(|a, b| a.0.0 == b.0.0) {
            let class = members[0].0.0 as usize;
            let deals =
                self.deal(cut, cut.firsts[class]..cut.firsts[class + 1], members.to_vec())?;
            self.step(
                splits.len().saturating_mul(deals.len()),
                splits[0].1.len() + deals[0].1.len(),
            )?;
            let joined = splits.iter().flat_map(|(chance, before)| {
                deals.iter().map(move |(own, dealt)| (chance * own, [&before[..], dealt].concat()))
            });
            splits = joined.collect();
        }
        let mut total = Rational::ZERO;
        for (chance, mut split) in splits {
            total += chance * self.choose(cut, &mut split, 0, &mut Vec::new(), later)?;
        }
        Ok(total)
    }

    /// Every way to deal a class's members out to some parts, with its probability.
    fn deal(
        &mut self,
        cut: &Cut,
        mut parts: std::ops::Range<usize>,
        members: State,
    ) -> Result<Vec<(Rational, State)>, Error> {
        let part = parts.next().expect("a class has a part");
        let in_part =
            |((_, condition), count): ((u32, u32), u32)| ((part as u32, condition), count);
        if parts.is_empty() {
            return Ok(vec![(Rational::ONE, members.into_iter().map(in_part).collect())]);
        }
        let (size, mut left) =
            (cut.parts[part].size, members.iter().map(|entry| entry.1).sum::<u32>());
        // How many of each condition the first part gets: a multivariate hypergeometric draw.
        let mut hands = vec![(Rational::ONE / binomial(left, size), Vec::<u32>::new())];
        for &(_, count) in &members {
            left -= count;
            let extend = |(chance, hand): (Rational, Vec<u32>)| {
                let missing = size - hand.iter().sum::<u32>();
                (missing.saturating_sub(left)..=missing.min(count)).map(move |taken| {
                    (&chance * binomial(count, taken), [&hand[..], &[taken]].concat())
                })
            };
            hands = hands.into_iter().flat_map(extend).collect();
            self.step(hands.len(), members.len())?;
        }
        let mut deals = Vec::new();
        for (chance, hand) in hands {
            let (own, rest): (State, State) = members
                .iter()
                .zip(hand)
                .map(|(&(key, count), taken)| (in_part((key, taken)), (key, count - taken)))
                .unzip();
            for (other_chance, others) in self.deal(cut, parts.clone(), rest)? {
                deals.push((&chance * other_chance, [&own[..], &others].concat()));
            }
            // They are all kept until the row is done, but each is work only once.
            self.step(deals.len(), deals[0].1.len())?;
            self.steps -= deals.len() as u64;
        }
        Ok(deals)
    }

    /// The best over all ways to fill the arrival's slots, adding nodes from the entry `from` on. One
    /// more try never lowers the value, so a slot stays empty only if no useful node is left.
    fn choose(
        &mut self,
        cut: &Cut,
        split: &mut State,
        from: usize,
        chosen: &mut Vec<(u32, u32)>,
        later: &mut Later,
    ) -> Result<Rational, Error> {
        let mut best = None;
        for entry in
            (from..split.len()).take(if chosen.len() < self.instance.s() { usize::MAX } else { 0 })
        {
            let (key @ (part, condition), count) = split[entry];
            if count > 0
                && !cut.parts[part as usize].p.is_zero()
                && !self.conditions[condition as usize].1.is_zero()
            {
                split[entry].1 -= 1;
                chosen.push(key);
                best = best.max(Some(self.choose(cut, split, entry, chosen, later)?));
                chosen.pop();
                split[entry].1 += 1;
            }
        }
        best.map_or_else(|| self.try_nodes(cut, split, chosen, later), Ok)
    }

    /// What some tries gain, and the mean value after them. `others` are the nodes that are not tried.
    fn try_nodes(
        &mut self,
        cut: &Cut,
        others: &mut State,
        tries: &[(u32, u32)],
        later: &mut Later,
    ) -> Result<Rational, Error> {
        self.step(1, 0)?;
        let Some((&(number, condition), rest)) = tries.split_first() else {
            let live = |&((part, condition), count): &((u32, u32), u32)| {
                Some(((cut.parts[part as usize].class?, condition), count))
            };
            let (value, bytes) = later(tidy(others.iter().filter_map(live).collect()));
            self.bytes += bytes;
            return Ok(value);
        };
        let part = &cut.parts[number as usize];
        let mut total = &part.p * &self.conditions[condition as usize].1;
        self.instance
            .weights()
            .get(part.node.index())
            .into_iter()
            .for_each(|weight| total *= weight.exact());
        for (chance, after) in self.results(part, condition) {
            others.push(((number, after), 1));
            total += chance * self.try_nodes(cut, others, rest, later)?;
            others.pop();
        }
        Ok(total)
    }

    fn results(&mut self, part: &Part, condition: u32) -> Results {
        let (before, failure) = (&self.conditions[condition as usize].0, Rational::ONE - &part.p);
        let capacity =
            self.instance.capacities()[part.node.index()].min(before.len() as u64 + 1) as usize;
        let mut raised: Vec<_> =
            [Rational::ZERO].iter().chain(before).take(capacity).cloned().collect();
        if self.outcomes.is_hidden() {
            raised.iter_mut().for_each(|chance| *chance *= &part.p);
            raised
                .iter_mut()
                .zip(before)
                .for_each(|(chance, staying)| *chance += staying * &failure);
            return vec![(Rational::ONE, self.number(raised))];
        }
        let success = (part.p.clone(), self.number(raised));
        [success, (failure, condition)].into_iter().filter(|result| !result.0.is_zero()).collect()
    }
}
