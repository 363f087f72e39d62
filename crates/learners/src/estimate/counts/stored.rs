//! Counts as they are stored: a list of the pairs seen. Add optional fields only.

use serde::{Deserialize, Serialize};

use super::{Counts, LARGEST_COUNT, Rewards};
use crate::LearnError;
use crate::error::require_intact;
use crate::protocol::transition::{check_reward, check_state};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stored {
    states: usize,
    pairs: Vec<StoredPair>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    final_states: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredPair {
    state: usize,
    action: usize,
    rewards: Rewards,
    moves: Vec<(usize, u64, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ends: Option<(u64, f64)>,
}

impl From<Counts> for Stored {
    fn from(counts: Counts) -> Self {
        let seen = counts.rewards.iter().enumerate().filter(|(_, rewards)| rewards.count > 0);
        let pairs = seen.map(|(pair, &rewards)| {
            let moves = counts.moves_of(pair).collect();
            let ends = counts.ends_of(pair);
            StoredPair { state: pair / 2, action: pair % 2, rewards, moves, ends }
        });
        let final_states = counts.final_states().collect();
        Stored { states: counts.states, pairs: pairs.collect(), final_states }
    }
}

impl TryFrom<Stored> for Counts {
    type Error = LearnError;

    fn try_from(stored: Stored) -> Result<Self, LearnError> {
        let mut counts = Counts::new(stored.states)?;
        for state in stored.final_states {
            check_state(state, counts.states)?;
            counts.final_states.insert(state);
        }
        for StoredPair { state, action, rewards, moves, ends } in stored.pairs {
            check_state(state, counts.states)?;
            check_reward(rewards.mean().unwrap_or(f64::NAN))?;
            let what = format!("count of state {state}");
            let mut unused = rewards.count;
            require_intact(action < 2 && unused <= LARGEST_COUNT && rewards.squares >= 0.0, &what)?;
            let pair = 2 * state + action;
            require_intact(counts.rewards[pair].count == 0, &what)?;
            counts.rewards[pair] = rewards;
            for (next, count, sum) in moves {
                check_state(next, counts.states)?;
                let cell = pair * counts.states + next;
                require_intact(count <= unused && counts.moves[cell] == 0, &what)?;
                unused -= count;
                counts.moves[cell] = count;
                counts.move_rewards[cell] = sum;
            }
            if let Some((count, sum)) = ends {
                let is_whole = (1..=unused).contains(&count) && !counts.final_states.is_empty();
                require_intact(is_whole, &what)?;
                unused -= count;
                counts.ends.insert(pair, (count, sum));
            }
            counts.waiting[pair] = unused;
        }
        Ok(counts)
    }
}
