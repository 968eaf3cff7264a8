use ratiolab_core::Stop;

/// About what one core does.
const STEPS_PER_SECOND: f64 = 3e8;

/// What a computation may still spend. Work is counted in inner-loop steps, which makes results
/// reproducible; the clock matters only if the [`Stop`] has a deadline.
#[derive(Debug, Clone)]
pub(crate) struct Effort {
    pub left: u64,
    pub spent: u64,
    pub stop: Stop,
}

impl Effort {
    pub fn new(work: u64, stop: Stop) -> Self {
        Self { left: work, spent: 0, stop }
    }

    pub fn spend(&mut self, work: u64) {
        self.left = self.left.saturating_sub(work);
        self.spent += work;
    }

    pub fn is_out(&self) -> bool {
        self.left == 0 || self.stop.fired()
    }

    /// About the steps that are left, by the work or by the clock.
    pub fn affordable(&self) -> u64 {
        let by_clock =
            self.stop.remaining().map(|time| (time.as_secs_f64() * STEPS_PER_SECOND) as u64);
        by_clock.map_or(self.left, |steps| steps.min(self.left))
    }

    /// Tells later what share of the present effort is left, in work or time, whichever is less.
    pub fn gauge(&self) -> impl Fn(&Self) -> f64 + use<> {
        let (work, time) = (self.left as f64, self.stop.remaining());
        move |later| {
            let time_left = time.zip(later.stop.remaining());
            (later.left as f64 / work)
                .min(time_left.map_or(1.0, |(all, left)| left.div_duration_f64(all)))
        }
    }

    /// Runs `task` on at most `work` steps and the share `fraction` of what is left.
    pub fn lend<T>(&mut self, work: u64, fraction: f64, task: impl FnOnce(&mut Effort) -> T) -> T {
        let stop = self.stop.share(fraction);
        let mut part = Self::new(work.min((self.left as f64 * fraction) as u64), stop);
        let result = task(&mut part);
        self.spend(part.spent);
        result
    }
}
