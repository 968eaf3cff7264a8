//! Searches, games and their certificates.

mod forgeries;
mod game;
mod large;
mod search;
mod shuffled;
