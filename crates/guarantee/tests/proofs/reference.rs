//! A node, straight from the definitions.

/// The chance of each number of successes below the capacity.
#[derive(Clone)]
pub struct Node {
    chances: Vec<f64>,
    pub mass: f64,
}

impl Node {
    pub fn new(capacity: u64) -> Self {
        Self { chances: (0..capacity).map(|k| f64::from(k == 0)).collect(), mass: 0.0 }
    }

    pub fn give(&mut self, p: f64) {
        for k in (0..self.chances.len()).rev() {
            let below = if k > 0 { self.chances[k - 1] } else { 0.0 };
            self.chances[k] = self.chances[k] * (1.0 - p) + below * p;
        }
        self.mass += p;
    }

    pub fn capacity(&self) -> f64 {
        self.chances.len() as f64
    }

    pub fn open(&self) -> f64 {
        self.chances.iter().sum()
    }

    pub fn value(&self) -> f64 {
        let unused =
            self.chances.iter().rev().zip(1..).map(|(chance, room)| chance * f64::from(room));
        self.capacity() - unused.sum::<f64>()
    }
}

/// φ: the value of trials of `p_max` and one smaller, which add up to `mass`.
pub fn phi(p_max: f64, capacity: u64, mass: f64) -> f64 {
    let mut node = Node::new(capacity);
    while node.mass < mass - 1e-13 {
        node.give(p_max.min(mass - node.mass));
    }
    node.value()
}

/// The least over whole numbers of trials k of (`kept` + k·P·`price`) / φ(k·P).
pub fn node_ratio(p_max: f64, capacity: u64, kept: f64, price: f64) -> f64 {
    let (mut node, mut least) = (Node::new(capacity), f64::INFINITY);
    while node.open() > 1e-12 {
        node.give(p_max);
        least = least.min((kept + node.mass * price) / node.value());
    }
    least
}
